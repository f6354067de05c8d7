package main

import (
	"fmt"
	"testing"
	"time"
)

type vec struct{ x, y int }

type sizer interface{ size() int }

func (v *vec) size() int { return v.x + v.y }

func (v *vec) grow() { v.x += v.size() }

func newVec(x int) *vec { return &vec{x, 1} }

func unit() *vec { return newVec(1) }

func counted(n int) *vec {
	v := &vec{}
	for i := range n {
		v.x += i
	}
	return v
}

//go:noinline
func boxed() *vec { return &vec{} }

//go:noinline
func sum(values []int, f func(int) int) (total int) {
	for _, v := range values {
		total += f(v)
	}
	return total
}

func count(f func()) { fmt.Println(testing.AllocsPerRun(10, f)) }

var sink int

func main() {
	count(func() { sink += unit().size() })
	count(func() { sink += counted(3).x })
	count(func() { sink += boxed().x })
	count(func() { v := vec{1, 2}; v.grow(); sink += v.x })
	count(func() { var s sizer = &vec{1, 2}; sink += s.size() })
	count(func() { time.Sleep(1) })
	count(func() { k := sink; sink = sum([]int{1, 2}, func(n int) int { return n + k }) })
}
