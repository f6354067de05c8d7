package claim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Table claims every value of a printed table at once, as [Printed] does, and
// shows each published value under the computed one.
//
// The printed table is text with a line for each row and spaces between the
// values, or a table from [table.ReadCSV]. It has the rows of the computed
// table, in order. Its columns go by name where the computed table has all
// those names; otherwise they are all the computed columns, or all but the
// first. A "-" or a gap is not checked, and a value that ends in "*" is
// claimed to be an [Erratum].
func Table[P string | *table.Table](subject string, computed *table.Table, printed P, source string, tolerances ...Tolerance) error {
	c, err := compareTables(computed, printedColumns(printed), tolerances)
	if err != nil {
		return invalid(subject, err).show()
	}
	return verdict{
		subject: subject, detail: c.summary(source, tolerances), holds: len(c.faults) == 0, erratum: c.errata > 0,
		table: c, csv: c.data.CSV(),
	}.show()
}

type printedColumn struct {
	name  string
	texts []string
}

func printedColumns(printed any) []printedColumn {
	var columns []printedColumn
	if t, ok := printed.(*table.Table); ok {
		for _, name := range t.Names() {
			texts, _ := t.Strings(name)
			columns = append(columns, printedColumn{name, texts})
		}
		return columns
	}
	for line := range strings.Lines(fmt.Sprint(printed)) {
		for i, text := range strings.Fields(line) {
			if i == len(columns) {
				columns = append(columns, printedColumn{})
			}
			columns[i].texts = append(columns[i].texts, text)
		}
	}
	return columns
}

// comparison is a computed table with what was printed for it.
type comparison struct {
	names, keys    []string          // of the columns, and of the rows
	pairs          map[string][]pair // by column, but for the first
	agreed, errata int
	worst          float64 // the largest relative difference among those agreed
	faults         []string
	data           *table.Table
}

type pair struct {
	computed, published string
	holds, erratum      bool
}

func compareTables(computed *table.Table, columns []printedColumn, tolerances []Tolerance) (*comparison, error) {
	if err := checkTolerances(tolerances); err != nil {
		return nil, err
	}
	if err := nameColumns(computed, columns); err != nil {
		return nil, err
	}
	key := computed.Names()[0]
	c := &comparison{names: []string{key}, pairs: map[string][]pair{}, data: table.New(key, "column", "computed", "published")}
	c.keys, _ = computed.Strings(key)
	for _, column := range columns {
		if len(column.texts) != computed.Len() {
			return nil, fmt.Errorf("%d values are printed for column %q, which has %d rows; write - where one is missing",
				len(column.texts), label.Plain(column.name), computed.Len())
		}
		var err error
		if column.name == key && len(computed.Names()) > 1 {
			err = c.checkKeys(column.texts)
		} else {
			err = c.compareColumn(computed, column, tolerances)
		}
		if err != nil {
			return nil, err
		}
	}
	if c.data.Len() == 0 {
		return nil, errors.New("the printed table has no values")
	}
	return c, nil
}

// nameColumns gives each printed column the name of its computed one.
func nameColumns(computed *table.Table, columns []printedColumn) error {
	names := computed.Names()
	find := func(c printedColumn) int {
		return slices.IndexFunc(names, func(name string) bool { return c.name != "" && label.Plain(name) == label.Plain(c.name) })
	}
	byName := !slices.ContainsFunc(columns, func(c printedColumn) bool { return find(c) < 0 })
	skipped := len(names) - len(columns)
	if len(columns) == 0 || !byName && skipped != 0 && skipped != 1 {
		return fmt.Errorf("the printed table has %d columns and the computed one %d; give them all, or all but the first", len(columns), len(names))
	}
	for i, c := range columns {
		if byName {
			columns[i].name = names[find(c)]
		} else {
			columns[i].name = names[skipped+i]
		}
	}
	return nil
}

func (c *comparison) checkKeys(texts []string) error {
	for row, text := range texts {
		want, wantErr := parsePrinted(text)
		got, gotErr := parsePrinted(c.keys[row])
		if text != c.keys[row] && (wantErr != nil || gotErr != nil || !want.judge(value{mean: got.value}, false, nil)) {
			return fmt.Errorf("row %d is printed for %q but computed for %q; give the rows in the same order", row+1, text, c.keys[row])
		}
	}
	return nil
}

func (c *comparison) compareColumn(computed *table.Table, column printedColumn, tolerances []Tolerance) error {
	values, err := valuesOf(computed, column.name)
	if err != nil {
		return err
	}
	c.names = append(c.names, column.name)
	c.pairs[column.name] = make([]pair, len(values))
	var finest printed
	for _, text := range column.texts {
		if p, err := parsePrinted(strings.TrimSuffix(text, "*")); err == nil && p.decimals > finest.decimals && !p.power {
			finest = p
		}
	}
	for row, text := range column.texts {
		got, p := values[row], &c.pairs[column.name][row]
		if text == "" || text == "-" {
			switch p.holds = true; {
			case math.IsNaN(got.mean):
			case finest.decimals > 0:
				p.computed = finest.spell(got, 0)
			default:
				p.computed = got.spell('g', 5)
			}
			continue
		}
		place := fmt.Sprintf("row %s, column %s", label.Quote(c.keys[row]), column.name)
		text, p.erratum = strings.CutSuffix(text, "*")
		want, err := parsePrinted(text)
		if err != nil {
			return fmt.Errorf("%s: %w", label.Plain(place), err)
		}
		if want.unit == 1 && finest.decimals > 0 && !finest.percent { // 1 among four decimals is 1.0000
			want.unit, want.decimals = finest.unit, finest.decimals
		}
		p.computed, p.published, p.holds = want.spell(got, 0), want.text, want.judge(got, p.erratum, tolerances)
		c.data.Add(c.keys[row], table.Label(column.name), got.mean, want.value)
		switch {
		case !p.holds && p.erratum:
			c.faults = append(c.faults, fmt.Sprintf("%s: %s is marked as an erratum, but the computation does not contradict it", place, want.text))
		case !p.holds:
			c.faults = append(c.faults, fmt.Sprintf("%s: computed %s, published %s", place, want.spell(got, 1), want.text))
		case p.erratum:
			c.errata++
		default:
			if c.agreed++; want.value != 0 {
				c.worst = max(c.worst, math.Abs(got.mean/want.value-1))
			}
		}
	}
	return nil
}

func (c *comparison) summary(source string, tolerances []Tolerance) string {
	total, precision := c.data.Len(), printed{unit: 1}.precision(tolerances)
	if len(c.faults) > 0 {
		const most = 3
		text := fmt.Sprintf("%d of %d published values%s do not check %s: %s", len(c.faults), total, cite(source), precision,
			strings.Join(c.faults[:min(most, len(c.faults))], "; "))
		if len(c.faults) > most {
			text += "; and more"
		}
		return text
	}
	text := fmt.Sprintf("%d of %d published values%s agree %s", c.agreed, total, cite(source), precision)
	if len(tolerances) > 0 {
		text += fmt.Sprintf(" (at worst %.2g%%)", 100*c.worst)
	}
	if c.errata > 0 {
		text += "; † marks a known erratum"
	}
	return text
}

func (c *comparison) html() string {
	const cell = `style="text-align:right;white-space:nowrap"`
	var out strings.Builder
	out.WriteString(`<table class="tandem-table" style="border-collapse:collapse;border-top:2px solid;border-bottom:2px solid;font-variant-numeric:tabular-nums">` +
		"\n" + `<thead style="border-bottom:1px solid"><tr>`)
	for i, name := range c.names {
		fmt.Fprintf(&out, `<th scope="col" %s>%s</th>`, cell, label.CellHTML(name))
		if i == 0 {
			out.WriteString("<td></td>")
		}
	}
	out.WriteString("</tr></thead>\n<tbody>\n")
	const under = `<br><span style="opacity:.65">`
	for row, key := range c.keys {
		fmt.Fprintf(&out, `<tr style="background:none"><td style="text-align:right;vertical-align:top">%s</td>`+
			`<td style="text-align:left;font-style:italic">computed%spublished</span></td>`, label.TextHTML(key), under)
		for _, name := range c.names[1:] {
			p, open := c.pairs[name][row], under
			if !p.holds || p.erratum {
				sign, _, colour := verdict{holds: p.holds, erratum: p.erratum}.look()
				open = fmt.Sprintf(`<br><span style="color:%s;font-weight:bold">%s `, colour, sign)
			}
			if p.published == "" {
				p.published = "–"
			}
			fmt.Fprintf(&out, `<td %s>%s%s%s</span></td>`, cell, label.Escape(p.computed), open, label.Escape(p.published))
		}
		out.WriteString("</tr>\n")
	}
	return out.String() + "</tbody>\n</table>\n"
}
