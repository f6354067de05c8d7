package sim_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestMain(m *testing.M) { check.Main(m) }

func TestCalendarAgainstASortedList(t *testing.T) {
	type planned struct {
		time   float64
		ticket sim.Ticket
		id     int
	}
	rapid.Check(t, func(t *rapid.T) {
		var calendar sim.Calendar[int]
		var list []planned
		now, ids := 0.0, 0
		burst := rapid.SampledFrom([]int{2, 40}).Draw(t, "burst") // stays a list, or becomes a heap
		schedule := func(t *rapid.T) {
			for _, delay := range rapid.SliceOfN(rapid.IntRange(0, 9), 1, burst).Draw(t, "delays") {
				ids++
				list = append(list, planned{now + float64(delay), calendar.After(float64(delay), ids), ids})
			}
			slices.SortStableFunc(list, func(a, b planned) int { return cmp.Compare(a.time, b.time) })
		}
		next := func(t *rapid.T) {
			id, ok := calendar.Next()
			if ok != (len(list) > 0) || ok && id != list[0].id {
				t.Fatalf("Next = %d, %v; the list is %v", id, ok, list)
			}
			if ok {
				now, list = list[0].time, list[1:]
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"schedule": schedule,
			"next":     next,
			"cancel": func(t *rapid.T) {
				ticket, before := sim.Ticket(rapid.IntRange(0, ids).Draw(t, "ticket")), len(list)
				list = slices.DeleteFunc(list, func(p planned) bool { return p.ticket == ticket })
				if found := calendar.Cancel(ticket); found != (len(list) < before) {
					t.Fatalf("Cancel = %v", found)
				}
			},
			"cancel most": func(t *rapid.T) {
				spared := rapid.IntRange(2, 9).Draw(t, "spared")
				list = slices.DeleteFunc(list, func(p planned) bool { return p.id%spared != 0 && calendar.Cancel(p.ticket) })
				if slices.ContainsFunc(list, func(p planned) bool { return p.id%spared != 0 }) {
					t.Fatal("Cancel missed an event")
				}
			},
			"rewind": func(*rapid.T) {
				calendar.Rewind()
				for i := range list {
					list[i].time -= now
				}
				now = 0
			},
			"peek": func(t *rapid.T) {
				if got, want := calendar.NextTime(), append(list, planned{time: math.Inf(1)})[0].time; got != want {
					t.Fatalf("NextTime = %g, want %g", got, want)
				}
			},
			"": func(t *rapid.T) {
				if calendar.Len() != len(list) || calendar.Now() != now {
					t.Fatalf("%d events at time %g, want %d at %g", calendar.Len(), calendar.Now(), len(list), now)
				}
			},
		})
		for len(list) > 0 {
			next(t)
		}
	})
}

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

func TestCalendarRefusesThePast(t *testing.T) {
	for _, delay := range []float64{-1, math.NaN()} {
		if panicOf(func() { new(sim.Calendar[int]).After(delay, 0) }) == nil {
			t.Errorf("a delay of %g was taken", delay)
		}
	}
}

func TestEventsAllocateNothing(t *testing.T) {
	var calendar sim.Calendar[[2]int]
	var line sim.Line[int]
	stream := sim.Stream(1, "")
	for range 100 {
		calendar.After(stream.ExpFloat64(), [2]int{})
		line.Push(0)
	}
	allocations := testing.AllocsPerRun(10, func() {
		for range 1000 {
			event, _ := calendar.Next()
			calendar.After(stream.ExpFloat64(), event)
			line.Push(line.Pop())
		}
	})
	check.Near(t, "allocations", allocations, 0, 0)
}

func TestLineKeepsOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var line sim.Line[int]
		pushed, popped := 0, 0
		for _, count := range rapid.SliceOf(rapid.IntRange(-10, 20)).Draw(t, "pushes and pops") {
			for range count {
				line.Push(pushed)
				pushed++
			}
			for range min(-count, line.Len()) {
				check.Near(t, "Pop", float64(line.Pop()), float64(popped), 0)
				popped++
			}
			check.Near(t, "Len", float64(line.Len()), float64(pushed-popped), 0)
		}
	})
}
