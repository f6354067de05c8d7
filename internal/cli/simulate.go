package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/pkg/machine"
	"github.com/tandem-notebook/tandem/pkg/progress"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

type simulateCommand struct {
	File string   `arg:"" help:"A machine file, in YAML or JSON."`
	JSON bool     `xor:"format" help:"Print the results as JSON."`
	CSV  bool     `xor:"format" help:"Print the results as CSV."`
	Set  []string `sep:"none" placeholder:"NAME=VALUE" help:"Change a parameter, such as memories.M1.speed=200 or seed=7. Repeatable."`

	Topology   string `group:"Pictures and traces" placeholder:"FILE" help:"Draw the topology, shaded by utilisation, as .svg, .png or .pdf."`
	TaskGraph  string `group:"Pictures and traces" placeholder:"FILE" help:"Draw the task graph, likewise."`
	Timeline   string `group:"Pictures and traces" placeholder:"FILE" help:"Draw the timeline of the first run, likewise."`
	Trace      string `group:"Pictures and traces" placeholder:"FILE.json" help:"Save the first run in the Trace Event format, for Perfetto."`
	TraceLimit int    `group:"Pictures and traces" placeholder:"SPANS" help:"End the timeline and the trace after this many spans (100000)."`

	sweepFlags
}

func (c *simulateCommand) Run(env *environment) error {
	if c.sweeping() {
		return c.sweep(env)
	}
	if err := c.checkOutputs(); err != nil {
		return err
	}
	m, err := machine.Load(c.File)
	if err != nil {
		return err
	}
	if m, err = c.configure(m); err != nil {
		return err
	}
	ctx := progress.With(env.ctx, env.progressBar())
	// These come first, because they help to explain a deadlock.
	if err := c.saveTaskGraph(m); err != nil {
		return c.explain(err)
	}
	if err := c.saveTrace(ctx, m, env.stderr); err != nil {
		return c.explain(err)
	}
	result, err := m.Simulate(ctx, sim.Options{})
	if err != nil {
		return c.explain(err)
	}
	if err := c.print(env, result); err != nil || c.Topology == "" {
		return err
	}
	return result.Topology().Save(c.Topology)
}

// checkOutputs refuses a picture or a trace that would replace the machine file or another of them.
func (c *simulateCommand) checkOutputs() error {
	if c.TraceLimit < 0 || c.TraceLimit > machine.MaxTraceLimit {
		return usagef("--trace-limit is %d; it must be from 1 to %d", c.TraceLimit, machine.MaxTraceLimit)
	}
	input, _ := os.Stat(c.File) // Load reports a missing file
	seen := map[string]bool{}
	for _, path := range []string{c.Topology, c.TaskGraph, c.Timeline, c.Trace} {
		if path == "" {
			continue
		}
		if output, err := os.Stat(path); err == nil && input != nil && os.SameFile(input, output) {
			return usagef("%s is the machine file; write to another name", path)
		}
		if path != c.Trace && !slices.Contains([]string{"", ".svg", ".png", ".pdf"}, strings.ToLower(filepath.Ext(path))) {
			return usagef("%s: pictures are SVG, PNG or PDF; end the name in .svg, .png or .pdf", path)
		}
		if seen[filepath.Clean(path)] {
			return usagef("%s is named for two outputs; give each its own file", path)
		}
		seen[filepath.Clean(path)] = true
	}
	return nil
}

// configure applies the --set flags.
func (c *simulateCommand) configure(m machine.Machine) (machine.Machine, error) {
	for _, setting := range c.Set {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return m, usagef("--set %s has no value; write NAME=VALUE", setting)
		}
		var err error
		if m, err = m.With(name, value); err != nil {
			return m, usagef("--set %s: %w", setting, err)
		}
	}
	if c.Set != nil {
		if err := m.Validate(); err != nil {
			return m, usagef("after --set: %w", err)
		}
	}
	return m, nil
}

func (c *simulateCommand) explain(err error) error {
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("%s: interrupted", c.File)
	}
	return fmt.Errorf("%s: %w", c.File, err)
}

func (c *simulateCommand) saveTaskGraph(m machine.Machine) error {
	if c.TaskGraph == "" {
		return nil
	}
	graph, err := m.TaskGraph()
	if err != nil {
		return err
	}
	return graph.Save(c.TaskGraph)
}

func (c *simulateCommand) saveTrace(ctx context.Context, m machine.Machine, notices io.Writer) error {
	if c.Trace == "" && c.Timeline == "" {
		return nil
	}
	trace, err := m.Trace(ctx, c.TraceLimit)
	if trace == nil {
		return err
	}
	if trace.Truncated {
		fmt.Fprintf(notices, "%s: the trace ends at time %.6g, before the run does; raise --trace-limit for more\n", c.File, trace.End)
	}
	if filepath.Ext(c.Timeline) != "" {
		err = errors.Join(err, trace.Save(c.Timeline))
	} else if c.Timeline != "" { // such as /dev/stdout, to which Save would write events
		err = errors.Join(err, files.Write(c.Timeline, []byte(trace.SVG())))
	}
	if c.Trace != "" {
		events, encodeErr := trace.MarshalJSON()
		if encodeErr != nil {
			return encodeErr
		}
		err = errors.Join(err, files.Write(c.Trace, events))
	}
	return err
}

func (c *simulateCommand) print(env *environment, result *machine.Result) error {
	var err error
	switch {
	case c.JSON:
		encoder := json.NewEncoder(env.stdout)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(result)
	case c.CSV:
		if result.PathsBounded { // the other formats say so themselves
			fmt.Fprintf(env.stderr, "%s: only the shortest paths were used; raise max_paths for more\n", c.File)
		}
		_, err = io.WriteString(env.stdout, result.CSV())
	default:
		_, err = fmt.Fprintln(env.stdout, result)
	}
	return err
}
