package table

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// Limits on a file that is read.
const (
	largestFile = 64 << 20
	mostColumns = 10_000
	mostCells   = 10_000_000
	mostRemarks = 100 // lines of a title or a note
)

// ReadCSV reads a table as spreadsheets and people save it: in UTF-8, UTF-16
// or Windows-1252; separated by commas, semicolons, tabs, bars or spaces; with
// decimal points or commas, grouped thousands and percentages; with a title or
// comments above the header, and empty rows and columns. Empty cells and NA are
// gaps. Columns "X", "X low" and "X high" in a row become one of estimates.
//
// Where a number such as 1,234 can be read in two ways and nothing else in the
// file settles it, the error asks for [DecimalPoint] or [DecimalComma].
// A file that may be in another code page than Windows-1252 gets a notice on standard error.
func ReadCSV(path string, mark ...DecimalMark) (*Table, error) {
	text, doubt, err := files.ReadTextWithDoubt(path, largestFile)
	if err != nil {
		return nil, err
	}
	if doubt != nil {
		fmt.Fprintf(os.Stderr, "%s:%d:%d: %s\n", path, doubt.Line, doubt.Column, doubt.Message)
	}
	return parseCSV(path, text, mark)
}

// ParseCSV is [ReadCSV] for text at hand.
func ParseCSV(text string, mark ...DecimalMark) (*Table, error) {
	decoded, err := files.Decode([]byte(text))
	if err != nil {
		return nil, fmt.Errorf("CSV:%w", err)
	}
	return parseCSV("CSV", decoded, mark)
}

func parseCSV(source, text string, marks []DecimalMark) (*Table, error) {
	var mark DecimalMark
	for _, m := range marks {
		if m != DecimalPoint && m != DecimalComma || mark != 0 {
			return nil, fmt.Errorf("%s: give one of table.DecimalPoint and table.DecimalComma", source)
		}
		mark = m
	}
	s, err := splitSheet(text, mark)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", source, err)
	}
	t, err := s.table(mark)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", source, err)
	}
	t.source = source
	return t, nil
}

func (s sheet) table(mark DecimalMark) (*Table, error) {
	t := &Table{title: label.Quote(s.title), note: label.Quote(s.note)}
	for _, r := range s.rows {
		t.lines = append(t.lines, r.line)
	}
	marks, err := s.decimalMarks(mark)
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for i, name := range s.header.fields {
		name = strings.Join(strings.Fields(unguarded(name)), " ")
		if name == "" {
			if !slices.ContainsFunc(s.rows, func(r record) bool { return r.fields[i] != "" }) {
				continue
			}
			name = fmt.Sprintf("column %d", i+1)
		}
		if seen[name] {
			return nil, s.header.errorf(i, "a second column is named %q; rename one", name)
		}
		seen[name] = true
		name = label.Quote(name)
		t.columns = append(t.columns, column{name: name, heading: name, decimals: automatic, cells: s.cells(i, marks[i])})
	}
	t.joinIntervals()
	return t, nil
}

// cells reads a column. NA and its kin are gaps only among numbers.
func (s sheet) cells(i int, mark DecimalMark) []cell {
	cells := make([]cell, len(s.rows))
	numbers, words := 0, 0
	for row, r := range s.rows {
		if c, ok := parseNumber(r.fields[i], mark); ok {
			cells[row] = c
			numbers++
		} else if r.fields[i] == "" {
			cells[row] = cellOf(nil)
		} else if cells[row] = cellOf(unguarded(r.fields[i])); !missing(r.fields[i]) {
			words++
		}
	}
	for row, c := range cells {
		if c.isText() && (numbers > 0 || words == 0) && missing(c.text) {
			cells[row] = cellOf(nil)
		}
	}
	return cells
}

func missing(text string) bool {
	return slices.Contains([]string{"na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"}, strings.ToLower(text))
}

// unguarded undoes asText.
func unguarded(text string) string {
	if looksLikeFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

// joinIntervals undoes what CSV does to a column of estimates.
func (t *Table) joinIntervals() {
	for i := 0; i+2 < len(t.columns); i++ {
		mean, low, high := t.columns[i], t.columns[i+1], t.columns[i+2]
		if low.name != mean.name+lowSuffix || high.name != mean.name+highSuffix ||
			slices.ContainsFunc(slices.Concat(mean.cells, low.cells, high.cells), cell.isText) {
			continue
		}
		for row, c := range mean.cells {
			if l, h := low.cells[row].value, high.cells[row].value; !math.IsNaN(c.value) && !math.IsNaN(l) && !math.IsNaN(h) {
				mean.cells[row] = cell{kind: estimated, value: c.value, low: l, high: h}
			}
		}
		t.columns = slices.Delete(t.columns, i+1, i+3)
	}
}
