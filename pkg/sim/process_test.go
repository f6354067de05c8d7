package sim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// script is a model without chance, which says what happens when.
type script struct {
	*sim.Env
	said []string
}

func (s *script) say(what ...any) {
	s.said = append(s.said, strings.TrimSpace(fmt.Sprintln(what...))+fmt.Sprint("@", s.Now()))
}

// at starts a process that acts from the given time, with a priority.
func (s *script) at(time float64, priority int, preempts bool, body func(*sim.Process)) *sim.Process {
	return s.Start("p", func(p *sim.Process) {
		p.Priority, p.Preempts = priority, preempts
		p.Wait(time)
		body(p)
	})
}

func (s *script) uses(name string, r *sim.Resource, duration float64) func(*sim.Process) {
	return func(p *sim.Process) {
		p.Use(r, duration)
		s.say(name)
	}
}

func TestOrderOfEvents(t *testing.T) {
	for _, c := range []struct {
		name, want string
		setup      func(s *script, r *sim.Resource)
	}{
		{"priority, then arrival", "a@5 d@6 b@7 c@8", func(s *script, r *sim.Resource) {
			s.at(0, 0, false, s.uses("a", r, 5))
			s.at(1, 0, false, s.uses("b", r, 1))
			s.at(2, 0, true, s.uses("c", r, 1))
			s.at(3, 1, false, s.uses("d", r, 1))
		}},
		{"nested pre-emption resumes ahead of the line", "d@4 c@6 a@9 b@10", func(s *script, r *sim.Resource) {
			s.at(0, 0, false, s.uses("a", r, 5))
			s.at(1, 0, false, s.uses("b", r, 1))
			s.at(2, 1, true, s.uses("c", r, 3))
			s.at(3, 2, true, s.uses("d", r, 1))
		}},
		{"a holder that ends at that instant is spared", "a@5 b@7", func(s *script, r *sim.Resource) {
			s.at(5, 1, true, s.uses("b", r, 2))
			s.at(0, 0, false, s.uses("a", r, 5))
		}},
		{"the lowest and latest holder is pre-empted", "d@4 a@10 c@12 b@12", func(s *script, _ *sim.Resource) {
			three := s.Resource("three", 3)
			s.at(0, 0, false, s.uses("a", three, 10))
			s.at(1, 0, false, s.uses("b", three, 10))
			s.at(2, 1, false, s.uses("c", three, 10))
			s.at(3, 2, true, s.uses("d", three, 1))
		}},
		{"a process needs back all that it held", "b@3 c@6 a@10", func(s *script, r *sim.Resource) {
			other := s.Resource("other", 1)
			s.at(0, 0, false, func(p *sim.Process) { p.Acquire(other); s.uses("a", r, 5)(p) })
			s.at(1, 1, true, s.uses("b", r, 2))
			s.at(2, 1, true, s.uses("c", other, 4))
		}},
		{"pre-empted while in another line", "b@2 c@6 a@7", func(s *script, r *sim.Resource) {
			other := s.Resource("other", 1)
			s.at(0, 0, false, s.uses("b", other, 2))
			s.at(0, 0, false, func(p *sim.Process) { p.Acquire(r); s.uses("a", other, 1)(p) })
			s.at(1, 1, true, s.uses("c", r, 5))
		}},
		{"lost work starts over", "3 true@2 b@3 0 false@8", func(s *script, r *sim.Resource) {
			s.at(0, 0, false, func(p *sim.Process) {
				for left, lost := 0.0, true; lost; s.say(left, lost) {
					p.Acquire(r)
					left, lost = p.WaitOrLose(r, 5)
				}
			})
			s.at(2, 1, true, s.uses("b", r, 1))
		}},
		{"time-outs, and release at the end", "false 2@3 true 0@5", func(s *script, r *sim.Resource) {
			s.at(0, 0, false, func(p *sim.Process) { p.Acquire(r); p.Wait(5) })
			s.at(1, 0, false, func(p *sim.Process) { s.say(p.AcquireWithin(r, 2), r.Waiting()+r.Busy()) })
			s.at(2, 0, false, func(p *sim.Process) { s.say(p.AcquireWithin(r, 9), r.Waiting()) })
		}},
		{"interrupts", "true false@2 3@2 true@4 +Inf@4", func(s *script, _ *sim.Resource) {
			sleeper := s.at(0, 0, false, func(p *sim.Process) { s.say(p.Wait(5)); s.say(p.Wait(math.Inf(1))) })
			s.at(2, 0, false, func(p *sim.Process) {
				s.say(p.Interrupt(sleeper), p.Interrupt(sleeper))
				p.Wait(2)
				s.say(p.Interrupt(sleeper))
			})
		}},
		{"a process that has ended is not taken for a later one", "false@3 0@11", func(s *script, _ *sim.Resource) {
			ended := s.at(1, 0, false, func(*sim.Process) {})
			s.at(2, 0, false, func(p *sim.Process) {
				s.at(0, 0, false, func(p *sim.Process) { s.say(p.Wait(9)) })
				p.Wait(1)
				s.say(p.Interrupt(ended))
			})
		}},
		{"stores", "false@1 x@3 y@3 true@3 false@4 w@7 v@8", func(s *script, _ *sim.Resource) {
			box := sim.NewStore(s.Env, "box", 1, "x")
			s.at(0, 0, false, func(p *sim.Process) { s.say(box.PutWithin(p, "lost", 1)); s.say(box.PutWithin(p, "y", 9)) })
			s.at(3, 0, false, func(p *sim.Process) {
				s.say(box.Get(p))
				s.say(box.Get(p))
				_, ok := box.GetWithin(p, 1)
				s.say(ok)
				s.say(box.Get(p))
			})
			s.at(6, 1, false, func(p *sim.Process) { s.say(box.Get(p)); box.Get(p) })
			s.at(7, 0, false, func(p *sim.Process) { box.Put(p, "w"); p.Wait(1); box.Put(p, "taken"); box.Put(p, "v") })
		}},
	} {
		var s *script
		check.Must(sim.Model{Until: math.Inf(1), Setup: func(env *sim.Env) {
			s = &script{Env: env}
			c.setup(s, env.Resource("r", 1))
		}}.Simulate(t.Context(), sim.Options{Replications: 1}))
		if got := strings.Join(s.said, " "); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}

// noLeak fails the test if it ends with more goroutines than it has now.
func noLeak(t *testing.T) {
	before := runtime.NumGoroutine()
	t.Cleanup(func() {
		for tries := 0; runtime.NumGoroutine() > before; tries++ { // a worker may be on its last lines
			if time.Sleep(time.Millisecond); tries > 5000 {
				t.Fatalf("%d goroutines are left", runtime.NumGoroutine()-before)
			}
		}
	})
}

type body = func(env *sim.Env, r *sim.Resource, p *sim.Process)

// besideOthers runs a body at time 1, while other processes are in every kind of wait.
func besideOthers(b body) sim.Model {
	return sim.Model{Setup: func(env *sim.Env) {
		r, busy, empty := env.Resource("r", 1), env.Resource("busy", 1), sim.NewStore[int](env, "empty", 0)
		for range 3 {
			env.Start("other", func(p *sim.Process) {
				p.Acquire(busy)
				defer p.Release(busy)
				defer p.Wait(1)
				p.Wait(2)
			})
		}
		env.Start("getter", func(p *sim.Process) { empty.Get(p) })
		env.Start("culprit", func(p *sim.Process) {
			p.Wait(1)
			b(env, r, p)
		})
	}}
}

func TestMistakesNameTheirLineAndCause(t *testing.T) {
	noLeak(t)
	for words, b := range map[string]body{
		`"culprit" at time 1: the duration is -1`: func(_ *sim.Env, _ *sim.Resource, p *sim.Process) { p.Wait(-1) },
		"the patience is NaN":                     func(_ *sim.Env, r *sim.Resource, p *sim.Process) { p.AcquireWithin(r, math.NaN()) },
		`holds no unit of "r"`:                    func(_ *sim.Env, r *sim.Resource, p *sim.Process) { p.Release(r) },
		"the resource is nil":                     func(_ *sim.Env, _ *sim.Resource, p *sim.Process) { p.Acquire(nil) },
		"declare it in Setup":                     func(env *sim.Env, _ *sim.Resource, _ *sim.Process) { env.Mean("late") },
		"Rate is 0":                               func(env *sim.Env, _ *sim.Resource, _ *sim.Process) { env.Sampler("s", sim.Exponential{}) },
		"panic: runtime error: index":             func(_ *sim.Env, r *sim.Resource, _ *sim.Process) { _ = []int{}[r.Busy()] },
		"method of another process": func(env *sim.Env, _ *sim.Resource, p *sim.Process) {
			env.Start("child", func(*sim.Process) { p.Wait(1) })
		},
		"one name too many": func(env *sim.Env, _ *sim.Resource, _ *sim.Process) {
			for i := range 99 {
				env.Start(fmt.Sprint("child ", i), func(*sim.Process) {})
			}
		},
		"the duration is -2": func(_ *sim.Env, _ *sim.Resource, p *sim.Process) {
			defer func() { _ = recover() }()
			p.Wait(-2)
		},
	} {
		err := check.Err(besideOthers(b).Simulate(t.Context(), sim.Options{}))
		check.Refused(t, err, words)
		check.Refused(t, err, "process_test.go:")
	}
}

func TestModelsThatCannotBeMeasured(t *testing.T) {
	noLeak(t)
	idle := func(p *sim.Process) { p.Wait(1) }
	for words, m := range map[string]sim.Model{
		"Setup is nil":          {},
		"Until is NaN":          {Setup: reneging.Setup, Until: math.NaN()},
		"never end":             {Setup: reneging.Setup, Until: math.Inf(1)},
		"starts no process":     {Setup: func(*sim.Env) {}},
		"has 0 units":           {Setup: func(env *sim.Env) { env.Resource("r", 0) }},
		"a second resource":     {Setup: func(env *sim.Env) { env.Resource("r", 1); env.Resource("r", 1) }},
		"starts with 2 items":   {Setup: func(env *sim.Env) { sim.NewStore(env, "s", 1, 1, 2) }},
		`"m" is given NaN`:      {Setup: func(env *sim.Env) { env.Mean("m")(math.NaN()) }},
		"ends by itself":        {Setup: func(env *sim.Env) { env.Start("p", idle) }},
		"no time passed":        {Setup: func(env *sim.Env) { env.Arrivals("p", sim.Constant{}, func(*sim.Process) {}) }},
		"not depend on chance":  {Setup: func(env *sim.Env) { env.Arrivals(fmt.Sprint(env.Stream("").Int()), sim.Constant{Value: 1}, idle) }},
		`waits for "r", which `: besideOthers(func(_ *sim.Env, r *sim.Resource, p *sim.Process) { p.Acquire(r); p.Acquire(r) }),
		`store "s" grew`: {Setup: func(env *sim.Env) {
			s := sim.NewStore[int](env, "s", 0)
			env.Arrivals("p", sim.Constant{Value: 1}, func(p *sim.Process) { s.Put(p, 0) })
		}},
	} {
		check.Refused(t, check.Err(m.Simulate(t.Context(), sim.Options{Length: 1000})), words)
	}
}

func spin(_ *sim.Env, r *sim.Resource, p *sim.Process) {
	for {
		p.Acquire(r)
		p.Release(r)
	}
}

func TestRunawayModelsStop(t *testing.T) {
	if testing.Short() {
		t.Skip("runs to the limits")
	}
	noLeak(t)
	opts := sim.Options{Replications: 1, Length: 1e9}
	check.Refused(t, check.Err(besideOthers(spin).Simulate(t.Context(), opts)), "the clock has stood still")
	check.Refused(t, check.Err(oneServer(100).Simulate(t.Context(), opts)), `processes, mostly "job"`)
}

func TestAnInterruptLeaksNoGoroutine(t *testing.T) {
	noLeak(t)
	for _, m := range []sim.Model{reneging, oneServer(1), {Setup: reneging.Setup, Until: 1e18}, besideOthers(spin)} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		if _, err := m.Simulate(ctx, sim.Options{Length: 1e9}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the error is %v", err)
		}
		cancel()
	}

	// A notebook stops a loop that ignores the context by ending its goroutine.
	done := make(chan struct{})
	go func() {
		defer close(done)
		_, _ = besideOthers(func(env *sim.Env, _ *sim.Resource, p *sim.Process) {
			env.Start("exits twice", func(p *sim.Process) { defer runtime.Goexit(); p.Wait(9) })
			env.Start("waits", func(p *sim.Process) { p.Wait(9) })
			p.Wait(0)
			runtime.Goexit()
		}).Simulate(t.Context(), sim.Options{})
	}()
	<-done
}

func TestAModelsResultShowsItselfAndRefusesOtherNames(t *testing.T) {
	result := check.Must(reneging.Simulate(t.Context(), sim.Options{Length: 2000}))
	for _, words := range []string{"by breakdown", "server: Abandoned", "customer: Lifetime", "95% confidence intervals from 10 replications"} {
		if !strings.Contains(result.String(), words) {
			t.Errorf("no %q in\n%v", words, result)
		}
	}
	err, _ := panicOf(func() { result.Resource("sever") }).(error)
	check.Refused(t, err, `no resource "sever"; it has ["server"]`)
}
