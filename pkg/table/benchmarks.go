package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/perf/benchfmt"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// ReadBenchmarks reads the output of go test -bench, with a row for each result.
// The columns are "name"; one for each key=value in the names of sub-benchmarks;
// "procs", which is GOMAXPROCS; "iterations"; and one for each unit, such as "ns/op".
// A line of settings, such as "cpu: ...", goes in the note, or in a column if it changes.
//
// Output in which a benchmark failed is an error.
func ReadBenchmarks(path string) (*Table, error) {
	text, err := files.ReadText(path, largestFile)
	if err != nil {
		return nil, err
	}
	return parseBenchmarks(path, text)
}

// ParseBenchmarks is [ReadBenchmarks] for text at hand.
func ParseBenchmarks(text string) (*Table, error) {
	const source = "benchmarks"
	decoded, err := files.Decode([]byte(text))
	if err != nil {
		return nil, fmt.Errorf("%s:%w", source, err)
	}
	return parseBenchmarks(source, decoded)
}

// benchmarkRole says where a column comes from. The columns are in this order.
type benchmarkRole int

const (
	ofName benchmarkRole = iota
	ofParameter
	ofRun
	ofUnit
	ofSetting
)

type benchmarkKey struct {
	role benchmarkRole
	name string
}

// benchmarkColumns gathers results whose columns differ.
type benchmarkColumns struct {
	keys  []benchmarkKey
	cells map[benchmarkKey][]cell
	lines []int
}

func parseBenchmarks(source, text string) (*Table, error) {
	text, err := screenBenchmarks(text)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", source, err)
	}
	columns := benchmarkColumns{cells: map[benchmarkKey][]cell{}}
	reader := benchfmt.NewReader(strings.NewReader(text), source)
	for reader.Scan() {
		switch record := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			return nil, fmt.Errorf("%w; if the benchmark printed into this line, make it silent or remove the line", record)
		case *benchfmt.Result:
			if err := columns.add(record); err != nil {
				_, line := record.Pos()
				return nil, fmt.Errorf("%s:%d: %w", source, line, err)
			}
		}
	}
	if err := reader.Err(); err != nil {
		return nil, err
	}
	if len(columns.lines) == 0 {
		return nil, fmt.Errorf("%s: there are no results, which are lines such as \"BenchmarkLock-8 1000 52.1 ns/op\"; save the output of go test -bench . without -json", source)
	}
	t := columns.table()
	t.source = source
	return t, nil
}

// screenBenchmarks deals with what benchfmt would pass over in silence or take for a
// result: failures, indented results, and prose. Every line keeps its number.
func screenBenchmarks(text string) (string, error) {
	var screened strings.Builder
	number := 0
	for line := range strings.Lines(text) {
		number++
		trimmed := strings.TrimSpace(line)
		rest, named := strings.CutPrefix(trimmed, "Benchmark")
		first, _ := utf8.DecodeRuneInString(rest)
		switch {
		case strings.Contains(line, "--- FAIL"), trimmed == "FAIL", strings.HasPrefix(line, "FAIL\t"), strings.HasPrefix(line, "panic: "), strings.HasPrefix(line, "signal: "):
			return "", fmt.Errorf("%d: the run failed or was stopped, so results may be missing; run it again, or remove this line", number)
		case strings.Contains(line, "--- SKIP"), named && (unicode.IsLower(first) || !strings.ContainsAny(rest, "\t0123456789")):
		case named, strings.HasPrefix(line, trimmed) || strings.HasPrefix(text, " ") && !strings.Contains(line, ".go:"):
			screened.WriteString(trimmed)
		}
		screened.WriteByte('\n')
	}
	return screened.String(), nil
}

func (c *benchmarkColumns) add(result *benchfmt.Result) (err error) {
	set := func(role benchmarkRole, name string, value cell) {
		key, row := benchmarkKey{role, name}, len(c.lines)
		if c.cells[key] == nil {
			c.keys = append(c.keys, key)
		}
		if len(c.cells[key]) > row {
			err = fmt.Errorf("the result has %q twice; give each its own name", name)
		}
		if len(c.keys) > mostColumns || len(c.keys)*(row+1) > mostCells {
			err = fmt.Errorf("the table would have more than %d columns or %d cells, which is the limit", mostColumns, mostCells)
		}
		if err == nil {
			c.cells[key] = append(padded(c.cells[key], row), value)
		}
	}
	base, parts := result.Name.Parts()
	name, procs := string(base), "1" // go test leaves out "-1"
	for _, part := range parts {
		if part[0] == '-' {
			procs = string(part[1:])
		} else if key, value, ok := strings.Cut(string(part[1:]), "="); ok && key != "" {
			set(ofParameter, key, numberOrText(value))
		} else {
			name += string(part)
		}
	}
	set(ofName, "name", cellOf(name))
	set(ofRun, "procs", numberOrText(procs))
	set(ofRun, "iterations", cellOf(result.Iters))
	for _, v := range result.Values {
		if v.OrigUnit != "" { // as it was printed, and not in seconds
			v.Value, v.Unit = v.OrigValue, v.OrigUnit
		}
		set(ofUnit, v.Unit, cellOf(v.Value))
	}
	for _, setting := range result.Config {
		set(ofSetting, setting.Key, numberOrText(string(setting.Value)))
	}
	_, line := result.Pos()
	c.lines = append(c.lines, line)
	return err
}

// numberOrText leaves as text what only a spreadsheet would take for a number, such as 50% or 1,2.
func numberOrText(text string) cell {
	if c, ok := parseNumber(text, DecimalPoint); ok && strings.Trim(text, "+-.0123456789eE") == "" && !strings.HasSuffix(text, "-") {
		return c
	}
	return cellOf(text)
}

func padded(cells []cell, rows int) []cell {
	for len(cells) < rows {
		cells = append(cells, cellOf(nil))
	}
	return cells
}

func (c *benchmarkColumns) table() *Table {
	t, taken := &Table{lines: c.lines}, map[string]bool{}
	var settings []string
	for role := ofName; role <= ofSetting; role++ {
		for _, key := range c.keys {
			if key.role != role {
				continue
			}
			cells, name := padded(c.cells[key], len(c.lines)), key.name
			if role == ofSetting && !slices.ContainsFunc(cells, func(other cell) bool { return other.String() != cells[0].String() }) {
				settings = append(settings, name+": "+cells[0].String())
				continue
			}
			// A parameter named "procs" becomes "/procs", as it is in benchstat.
			for taken[name] || role == ofParameter && c.cells[benchmarkKey{ofRun, name}] != nil {
				name = "/" + name
			}
			taken[name], name = true, label.Quote(name)
			t.columns = append(t.columns, column{name: name, heading: name, decimals: automatic, cells: cells})
		}
	}
	t.note = label.Quote(strings.Join(settings, "; "))
	return t
}
