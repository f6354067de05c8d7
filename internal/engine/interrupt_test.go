package engine_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
)

func cell(code string) engine.Cell { return engine.Cell{Code: code, File: "In[1]"} }

// interrupt runs code, and interrupts it once it has begun.
func (s *session) interrupt(t *testing.T, code string) engine.Result {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s.onOutput = func(engine.Output) { time.AfterFunc(20*time.Millisecond, cancel) }
	defer func() { s.onOutput = nil }()
	return s.run(ctx, cell("println()\n"+code))
}

func (s *session) expect(t *testing.T, code string, want expectation) {
	t.Helper()
	want.check(t, code, s.run(t.Context(), cell(code)))
}

func TestInterrupt(t *testing.T) {
	t.Parallel()
	bothLinks(t, testInterrupt)
}

func testInterrupt(t *testing.T, config engine.Config) {
	s := newSession(t, config)
	s.expect(t, `
		ch, count := make(chan int), 0
		var ticks atomic.Int64
		func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }
		func spin() { for { ticks.Add(1); runtime.Gosched(); time.Sleep(time.Millisecond) } }
		func stubborn() { defer func() { recover() }(); for {} }
		func one() int { return 1 }
		func busy() (n int) { for { n += one() } }
		func ones() iter.Seq[int] { return func(yield func(int) bool) { for yield(1) {} } }
		func iterate() (n int) { println(); for v := range ones() { n += v }; return n }
		func take() int { return <-ch }
		go spin()`, nil)
	for _, code := range []string{
		`for { count++ }`,
		`again: goto again`,
		`long := make([]byte, 1e7); for range long { for range long { count++ } }`,
		`fib(100)`,
		`busy()`,
		`iterate()`,
		`for v := range ones() { count += v }`,
		`for { stubborn() }`,
		`time.Sleep(time.Hour)`,
		`take()`,
		`ch <- 1`,
		`for range ch {}`,
		`select {}`,
		`var wg sync.WaitGroup; wg.Add(1); go func() { for {} }(); wg.Wait()`,
		`exec.Command("sleep", "600").Run()`,
		`must(crossbar.System{Processors: 64, Modules: 64}.Solve(ctx))`,
	} {
		got := s.interrupt(t, code+"\nfmt.Println(\"went on\"); for {}")
		if got.Failure == nil || got.Failure.Problems[0].Message != "interrupted" {
			t.Errorf("%s: got %v, want it interrupted", code, got.Failure)
		}
	}
	s.expect(t, `go func() { ch <- 5 }(); fmt.Println(<-ch, count > 0, ctx.Err())`, expectation{"out": "5 true <nil>"})
	s.expect(t, `for seen := ticks.Load(); ticks.Load() == seen; {}`, nil) // the older goroutine still runs

	if got := s.interrupt(t, `<-ctx.Done(); fmt.Println("tidied up")`); streamText(got, engine.Stdout) != "tidied up" {
		t.Errorf("a cell that obeys ctx gave %+v", got)
	}

	got := s.interrupt(t, "var mu sync.Mutex; mu.Lock()\nmu.Lock()\ncount = -1")
	if got.Failure == nil || !strings.Contains(got.Failure.Error(), "In[1]:3: interrupted, but this call cannot be stopped") {
		t.Errorf("a blocked mutex gave %v", got.Failure)
	}
	s.expect(t, `mu.Unlock(); time.Sleep(50 * time.Millisecond); count > 0`, expectation{"value": "true"})
}

func TestPanicOfAnEarlierGoroutine(t *testing.T) {
	t.Parallel()
	bothLinks(t, testPanicOfAnEarlierGoroutine)
}

func testPanicOfAnEarlierGoroutine(t *testing.T, config engine.Config) {
	s := newSession(t, config)
	s.expect(t, "ch := make(chan int)\ngo func() { _ = 1 / <-ch }()", nil)
	reported := make(chan string, 1)
	s.onOutput = func(out engine.Output) { reported <- out.Text }
	if got := s.run(t.Context(), cell("ch <- 0")); got.Failure != nil {
		t.Fatal(got.Failure)
	}
	if text := <-reported; !strings.Contains(text, "In[1]:2: panic: runtime error: integer divide by zero") {
		t.Errorf("reported %q", text)
	}
	s.onOutput = nil
	s.expect(t, "cap(ch)", expectation{"value": "0"})
}
