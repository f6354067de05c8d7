package gotest

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"
)

// supported are the flags that do not end the process, or leave something behind for the next run.
var supported = []string{"run", "skip", "v", "short", "count", "parallel", "bench", "benchtime", "benchmem"}

// testFlags readies package testing, and returns its flags under their short names.
var testFlags = sync.OnceValue(func() map[string]*flag.Flag {
	users := flag.CommandLine
	defer func() { flag.CommandLine = users }()
	flag.CommandLine = flag.NewFlagSet("test", flag.ContinueOnError)
	testing.Init()
	_ = flag.CommandLine.Parse(nil) // no arguments, no error

	flags := map[string]*flag.Flag{}
	for _, name := range supported {
		if flags[name] = flag.Lookup("test." + name); flags[name] == nil {
			flags[name] = users.Lookup("test." + name) // a cell has called Init
		}
		if flags[name] == nil {
			return nil
		}
	}

	// RunTests needs some state that only Main sets, and Main ends in os.Exit. So it is stopped when it
	// first matches a name. Having an example keeps RunTests from warning of each test that does not match.
	_ = flags["run"].Value.Set(".")
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		testing.Main(func(string, string) (bool, error) {
			runtime.Goexit()
			return false, nil
		}, nil, nil, []testing.InternalExample{{}})
	}()
	<-stopped
	return flags
})

// setFlags takes them as go test does, or with "test." before their names. All others get their defaults.
func setFlags(args []string) error {
	flags := testFlags()
	if flags == nil {
		return errors.New("an earlier cell has called testing.Init, and its flags are gone; %reset starts a new process")
	}
	set := flag.NewFlagSet("%test", flag.ContinueOnError)
	set.SetOutput(io.Discard)
	for name, f := range flags {
		if err := f.Value.Set(f.DefValue); err != nil {
			return err
		}
		set.Var(f.Value, name, "")
		set.Var(f.Value, f.Name, "")
	}
	err := set.Parse(args)
	if err == nil && set.NArg() > 0 {
		err = fmt.Errorf("%s is not a flag", set.Arg(0))
	}
	if err != nil {
		return fmt.Errorf("%w; %%test takes -%s, and %%args sets flags of your own", err, strings.Join(supported, ", -"))
	}
	for _, name := range []string{"run", "skip", "bench"} {
		for pattern := range strings.SplitSeq(flagText(name), "/") { // package testing would exit
			if _, err := regexp.Compile(pattern); err != nil {
				return fmt.Errorf("-%s: %w", name, err)
			}
		}
	}
	if parallel := flagText("parallel"); parallel == "0" || parallel[0] == '-' {
		return errors.New("-parallel must be at least 1")
	}
	if flagText("v") == "test2json" {
		return errors.New("-v is true or false")
	}
	return nil
}

func flagText(name string) string { return testFlags()[name].Value.String() }
