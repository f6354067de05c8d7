package engine_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

func explorationIn(outputs []engine.Output) *engine.Exploration {
	var x engine.Explorations
	for _, out := range outputs {
		if whole, _ := x.Take(out); whole != nil {
			return whole
		}
	}
	return nil
}

func textOf(outputs []engine.Output) (text string) {
	for _, out := range outputs {
		plain, _ := out.Data.Data["text/plain"].(string)
		text += out.Text + plain
	}
	return text
}

func TestExploreInADocument(t *testing.T) {
	t.Parallel()
	testenv.Slow(t)
	faults := []struct{ code, want string }{
		{`explore.Slider("n", []int{2, 1, 0}, func(n int) int { return 2 / n })`, "In[1]:1: panic: runtime error: integer divide by zero (at n = 0)"},
		{`explore.Slider("s", []string{"1", "x"}, strconv.Atoi)`, `In[1]:1: panic: explore: strconv.Atoi: parsing "x": invalid syntax (at s = x)`},
		{`explore.Slider("n", []int{1, 2}, func(n int) { if n == 2 { log.Fatal("no") } })`, "(at n = 2)"},
		{`explore.Sliders("n", table.Range(1, 50), "m", table.Range(1, 50), func(n, m int) { panic("it ran") })`, "2500 positions, and a report computes at most 2000"},
		{`explore.Slider("n", table.Range(1, 1000), func(n int) string { if n > 3 { panic("it went on") }; return strings.Repeat("x", 100_000) })`, "1000 views like the first 3 would take 95.4 MB"},
		{`explore.Slider("n", []int{1, 2}, func(n int) { explore.Slider("m", []int{1, 2}, func(int) {}) })`, "cannot be inside"},
	}
	var cells []engine.Cell
	for _, fault := range faults {
		cells = append(cells, engine.Cell{Code: fault.code, File: "In[1]", MayFail: true})
	}
	cells = append(cells, cell(`fmt.Print("before")
		explore.Sliders("a", []int{1, 2}, "b", []int{3, 4, 5}, func(a, b int) int { fmt.Print("gone"); display.Clear(); fmt.Print(a, "×", b, "="); return a * b }, explore.Start(2, 4))
		fmt.Print("after")`))
	results := modes["document"](t, config(t), cells)
	for i, fault := range faults {
		if got := results[i].Failure; got == nil || !strings.Contains(got.Error(), fault.want) {
			t.Errorf("%s: got %v, want %s", fault.code, got, fault.want)
		}
	}
	outputs := results[len(faults)].Outputs
	e := explorationIn(outputs)
	if e == nil || outputs[0].Text != "before" || outputs[len(outputs)-1].Text != "after" || textOf(e.StartingView()) != "2×4=8" {
		t.Fatalf("got %+v", results[len(faults)])
	}
	for index, want := range []string{"1×3=3", "1×4=4", "1×5=5", "2×3=6", "2×4=8", "2×5=10"} {
		if got := textOf(e.Views[index]); got != want {
			t.Errorf("view %d is %q, want %q", index, got, want)
		}
	}
}

func TestMoves(t *testing.T) {
	t.Parallel()
	c := config(t)
	s := newSession(t, c)
	e := explorationIn(s.run(t.Context(), cell(`
		func scale(n int) int { return 10 * n }
		const greeting = "it is "
		func begun() { os.WriteFile("begun", nil, 0o644) }
		explore.Slider("n", table.Range(0, 7), func(own context.Context, n int) any {
			switch n {
			case 2: panic("two")
			case 3: begun(); <-ctx.Done()
			case 4: begun(); <-own.Done()
			case 5: begun(); for {}
			case 6: os.Exit(1)
			case 7: return errors.Join(ctx.Err(), own.Err()) == nil
			}
			fmt.Print(greeting)
			return scale(n)
		})`)).Outputs)
	if e == nil || len(e.Views) != 1 || textOf(e.StartingView()) != "it is 0" {
		t.Fatalf("got %+v", e)
	}
	number := 0
	// move does meanwhile once the function has begun.
	move := func(n int, meanwhile func(interrupt func()), want string, wantAlive bool) {
		t.Helper()
		number++
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		if meanwhile != nil {
			go func() {
				for os.Remove(filepath.Join(c.Dir, "begun")) != nil && ctx.Err() == nil {
					time.Sleep(5 * time.Millisecond)
				}
				meanwhile(interrupt)
			}()
		}
		result, alive := s.Move(ctx, engine.Move{Number: number, Explorer: e.Explorer, Position: []int{n}})
		got := textOf(result.Outputs)
		if result.Failure != nil {
			got += result.Failure.Error()
		}
		if !strings.Contains(got, want) || alive != wantAlive {
			t.Errorf("at %d: got %q and %v, want %q and %v", n, got, alive, want, wantAlive)
		}
	}
	outdate := func(func()) { s.Outdate(number) }
	move(1, nil, "it is 10", true)
	move(2, nil, "In[1]:7: panic: two", true)
	move(3, outdate, "context canceled", true)
	move(7, nil, "true", true)
	s.Outdate(number + 1) // before it begins
	move(4, func(func()) {}, "context canceled", true)
	move(5, func(interrupt func()) { interrupt() }, "interrupted", true)
	move(7, nil, "true", true)

	s.expect(t, `func scale(n int) int { return 100 * n }
		var stopped atomic.Bool
		go func() { for ctx.Err() == nil { time.Sleep(time.Millisecond) }; stopped.Store(true) }()`, nil)
	move(1, nil, "it is 100", true)
	move(4, func(func()) { time.Sleep(20 * time.Millisecond); s.Outdate(number) }, "context canceled", true)
	s.expect(t, `stopped.Load()`, expectation{"value": "false"})

	s.expect(t, "const greeting = `now `", nil)
	move(1, nil, "note: this view keeps the earlier greeting; run its cell again", true)

	move(6, nil, "all variables were lost", false)
	move(1, nil, "run its cell again", false)

	e = explorationIn(s.run(t.Context(), cell(`explore.Slider("n", []int{0, 1}, func(n int) int { return 7 / n })`)).Outputs)
	if e == nil {
		t.Fatal("a panic at the start has taken the controls")
	}
	move(1, nil, "7", true)
	s.Forget(t.Context(), e.ID)
	move(1, nil, "run its cell again", false)
	s.expect(t, "%reset", nil)
	move(1, nil, "run its cell again", false)
}

func TestAViewHasNoLateOutput(t *testing.T) {
	t.Parallel()
	s := newSession(t, config(t))
	e := explorationIn(s.run(t.Context(), cell(`
		wake, woken := make(chan int), make(chan int)
		explore.Slider("n", table.Range(0, 2), func(n int) {
			if n > 0 {
				wake <- 1
				<-woken
			}
			go func() { <-wake; fmt.Print("late", n); Display(n); woken <- 1 }()
			var own sync.WaitGroup
			own.Go(func() { fmt.Print("own", n) })
			own.Wait()
		})`)).Outputs)
	for i, want := range []string{"own1", "own2"} {
		result, _ := s.Move(t.Context(), engine.Move{Number: i + 1, Explorer: e.Explorer, Position: []int{i + 1}})
		if got := textOf(result.Outputs); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
