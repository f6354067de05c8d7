package study

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/table"
)

// Write saves the CSV file, if every point is finished. A point at which the
// machine failed gets a row of gaps, and is in the error.
func (s *Study) Write(notices io.Writer) error {
	var outcomes []outcome
	var faults []error
	for _, p := range s.points {
		out, finished := s.store.load(p)
		if !finished {
			return fmt.Errorf("%s: not written, since the point %s is not finished; run the same command again", s.output, p.key())
		}
		if outcomes = append(outcomes, out); out.Fault != "" {
			faults = append(faults, fmt.Errorf("%s: no result at %s: %s", s.output, p.key(), out.Fault))
		}
	}
	if i := slices.IndexFunc(outcomes, func(out outcome) bool { return out.PathsBounded }); i >= 0 {
		fmt.Fprintf(notices, "%s: only the shortest paths were used, first at %s; raise max_paths for more\n", s.output, outcomes[i].Point.key())
	}
	if err := s.table(outcomes).Save(s.output); err != nil {
		return err
	}
	return listFaults(faults)
}

func (s *Study) table(outcomes []outcome) *table.Table {
	t := table.New()
	for _, axis := range s.axes {
		t.With(axis.Name, table.Map(outcomes, func(out outcome) any {
			if value := out.Point[axis.Name]; !(math.Abs(number(value)) < 1<<53) {
				return value
			}
			return number(out.Point[axis.Name])
		}))
	}
	var names []string
	columns := map[string][]any{}
	for row, out := range outcomes {
		for _, e := range out.Measures {
			if columns[e.Name] == nil {
				names, columns[e.Name] = append(names, e.Name), make([]any, len(outcomes))
			}
			if !math.IsNaN(float64(e.Mean)) { // an unused resource has no waiting time
				columns[e.Name][row] = e
			}
		}
	}
	for _, name := range names {
		t.With(name, columns[name])
	}
	t.With("bottleneck", table.Map(outcomes, func(out outcome) string { return out.Bottleneck }))
	if _, swept := s.points[0]["seed"]; !swept {
		t.With("seed", table.Map(outcomes, func(out outcome) uint64 { return out.Seed }))
	}
	if s.reuses {
		t.With("simulator", table.Map(outcomes, func(out outcome) string { return out.simulator }))
	}
	return t.With("fault", table.Map(outcomes, func(out outcome) string { return out.Fault }))
}
