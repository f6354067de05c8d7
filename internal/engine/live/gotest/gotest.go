// Package gotest runs the tests and benchmarks of the command %test, in the
// process that holds the variables. Only the cells that use it link it, and package testing.
package gotest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine/live"
)

// Function is one that go test would run.
type Function struct {
	name      string
	test      func(*testing.T)
	benchmark func(*testing.B)
}

// Test is a function of that kind.
func Test(name string, f func(*testing.T)) Function { return Function{name: name, test: f} }

// Benchmark is a function of that kind.
func Benchmark(name string, f func(*testing.B)) Function { return Function{name: name, benchmark: f} }

// Unsupported is an example, a fuzz target or TestMain.
func Unsupported(name string) Function { return Function{name: name} }

// run is one %test.
type run struct {
	ctx     context.Context
	ran     bool
	failed  []string
	reports []string // of the tests that failed
}

// Run takes flags with a NUL between them. What package testing says of a test
// is printed if it passes, and is in the error if it fails.
func Run(flags string, functions ...Function) error {
	live.Host.ParseFlags()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0)) // package testing sets it
	defer func() { _ = setFlags(nil) }()            // testing.Benchmark reads them too
	if err := setFlags(slices.DeleteFunc(strings.Split(flags, "\x00"), func(arg string) bool { return arg == "" })); err != nil {
		return err
	}
	r := &run{ctx: *live.Bind[context.Context](live.ContextSlot, "ctx")}
	for _, f := range functions {
		if f.test == nil && f.benchmark == nil {
			fmt.Fprintf(os.Stderr, "note: %s is not run, since %%test runs only tests and benchmarks\n", f.name)
		}
	}
	if err := r.tests(functions); err != nil {
		return err
	}
	if r.failed == nil {
		r.benchmarks(functions)
	}
	switch {
	case r.ctx.Err() != nil:
		return r.ctx.Err()
	case r.failed != nil:
		return errors.New(strings.TrimSpace(strings.Join(r.failed, ", ") + " failed\n" + strings.Join(r.reports, "")))
	case !r.ran:
		return errors.New("no test matches the flags; benchmarks run only with -bench")
	}
	fmt.Println("PASS")
	return nil
}

func (r *run) tests(functions []Function) error {
	count, _ := strconv.Atoi(flagText("count"))
	defer testFlags()["count"].Value.Set(strconv.Itoa(count)) //nolint:errcheck // it was that before
	_ = testFlags()["count"].Value.Set("1")
	for range count {
		for _, f := range functions {
			if f.test == nil || r.ctx.Err() != nil {
				continue
			}
			report, passed, err := r.test(f)
			switch {
			case err != nil:
				return err
			case passed:
				fmt.Print(report)
			case !slices.Contains(r.failed, f.name):
				r.failed, r.reports = append(r.failed, f.name), append(r.reports, report)
			}
		}
	}
	return nil
}

// test runs one test. Package testing reports to what os.Stdout was at the start, so that is a file until the test begins.
func (r *run) test(f Function) (report string, passed bool, err error) {
	file, err := os.CreateTemp("", "tandem-test-")
	if err != nil {
		return "", false, err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	stdout := os.Stdout
	restore := sync.OnceFunc(func() { os.Stdout = stdout })
	defer restore()
	os.Stdout = file
	passed = testing.RunTests(regexp.MatchString, []testing.InternalTest{{Name: f.name, F: live.Testing(func(t *testing.T) {
		restore()
		r.ran = true
		f.test(t)
	})}})
	text, err := os.ReadFile(file.Name())
	return strings.TrimPrefix(string(text), "=== RUN   "+f.name+"\n"), passed, err
}

func (r *run) benchmarks(functions []Function) {
	var list []testing.InternalBenchmark
	for _, f := range functions {
		if f.benchmark == nil {
			continue
		}
		guarded := live.Testing(f.benchmark)
		list = append(list, testing.InternalBenchmark{Name: f.name, F: func(b *testing.B) {
			if r.ctx.Err() != nil {
				b.SkipNow()
			}
			r.ran = true
			defer func() {
				if b.Failed() && !slices.Contains(r.failed, f.name) {
					r.failed = append(r.failed, f.name)
				}
			}()
			guarded(b)
		}})
	}
	_ = testFlags()["v"].Value.Set("false") // which would only repeat each name
	testing.RunBenchmarks(regexp.MatchString, list)
}
