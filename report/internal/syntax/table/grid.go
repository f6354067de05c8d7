package table

import (
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// drawing is the lines of a grid table, with the columns and the lines at which any border meets another.
type drawing struct {
	lines          []source.Line
	columns, rules []int
}

func (g drawing) at(line, column int) string { return between(g.lines[line], column, column+1).Text }

// isRule reports whether a border runs along a line, from the j-th edge to the next.
func (g drawing) isRule(line, j int) bool {
	dashes := between(g.lines[line], g.columns[j], g.columns[j+1]+1).Text
	return len(dashes) > 2 && strings.Trim(dashes, "-=:+") == "" && strings.ContainsAny(dashes, "-=")
}

// isWall reports whether a border runs down the j-th edge, from the k-th rule to the next.
func (g drawing) isWall(k, j int) bool {
	for line := g.rules[k] + 1; line < g.rules[k+1]; line++ {
		if g.at(line, g.columns[j]) != "|" {
			return false
		}
	}
	top := g.at(g.rules[k], g.columns[j])
	return isUpright(top) && (top == "+" || k > 0) && isUpright(g.at(g.rules[k+1], g.columns[j]))
}

func isUpright(sign string) bool { return sign == "+" || sign == "|" }

var piece = regexp.MustCompile(`\+(?:[-=:]+\+)+`)

func newDrawing(lines []source.Line) drawing {
	const mostColumns = 200
	g := drawing{lines: lines}
	for i, line := range lines {
		for _, span := range piece.FindAllStringIndex(line.Text, -1) {
			// A piece of border starts at the table's edge, or below a wall.
			if column := columnOf(line.Text, span[0]); i == 0 || isUpright(g.at(i-1, column)) {
				g.rules = append(g.rules, i)
				for offset, c := range []byte(line.Text[span[0]:span[1]]) {
					if c == '+' && len(g.columns) < mostColumns && !slices.Contains(g.columns, column+offset) {
						g.columns = append(g.columns, column+offset)
					}
				}
			}
		}
	}
	slices.Sort(g.columns)
	g.rules = slices.Compact(g.rules)
	return g
}

// extent finds how many more columns and rows the cell at a corner reaches over, and whether it is closed on all sides.
func (g drawing) extent(k, j int) (across, down int, closed bool) {
	for j+across+2 < len(g.columns) && !g.isWall(k, j+across+1) {
		across++
	}
	for k+down+2 < len(g.rules) && !g.isRule(g.rules[k+down+1], j) {
		down++
	}
	for row := k; row <= k+down; row++ {
		if !g.isWall(row, j) || !g.isWall(row, j+across+1) {
			return 0, 0, false
		}
	}
	for column := j; column <= j+across; column++ {
		if !g.isRule(g.rules[k], column) || !g.isRule(g.rules[k+down+1], column) {
			return 0, 0, false
		}
	}
	// Borders that meet at both ends of an edge have a wall between them, so one that is out of line is a slip.
	for column := j + 1; column <= j+across; column++ {
		for line := g.rules[k] + 1; line < g.rules[k+down+1]; line++ {
			if text := between(g.lines[line], g.columns[j]+1, g.columns[j+across+1]).Text; looseWall.MatchString(text) {
				return 0, 0, false
			}
		}
	}
	return across, down, true
}

var looseWall = regexp.MustCompile(`^[^$]*\|[^$]*$|\s\|\s`)

// grid reads a table that is drawn with +, - and |. It is nil unless its borders make rectangles.
func grid(d *doc.Doc, lines []source.Line) *tree.Table {
	g := newDrawing(lines)
	if len(g.rules) < 2 || g.rules[len(g.rules)-1] != len(lines)-1 ||
		slices.ContainsFunc(lines, func(l source.Line) bool { return offsetOf(l.Text, g.columns[len(g.columns)-1]+1) < len(l.Text) }) {
		return nil
	}
	aligned := slices.IndexFunc(g.rules[:len(g.rules)-1], func(i int) bool {
		return strings.Contains(lines[i].Text, "+=") || strings.Contains(lines[i].Text, ":=")
	})
	t, covered := &tree.Table{}, map[[2]int]bool{}
	type unread struct {
		cell    *tree.TableCell
		content []source.Line
	}
	var cells []unread // parsed last, so that a table that is refused leaves no faults
	for k := range g.rules[1:] {
		row := &tree.Row{Header: k < aligned}
		for j := range g.columns[1:] {
			dashes := between(lines[g.rules[max(0, aligned)]], g.columns[j]+1, g.columns[j+1]).Text
			c := &tree.TableCell{Align: alignment(strings.HasPrefix(dashes, ":"), strings.HasSuffix(dashes, ":")), Covered: covered[[2]int{k, j}]}
			if tree.Append(row, c); c.Covered {
				continue
			}
			var closed bool
			if c.Across, c.Down, closed = g.extent(k, j); !closed {
				return nil
			}
			var content []source.Line
			for _, line := range lines[g.rules[k]+1 : g.rules[k+c.Down+1]] {
				content = append(content, between(line, g.columns[j]+1, g.columns[j+c.Across+1]))
			}
			cells = append(cells, unread{c, content})
			for n := range (c.Across + 1) * (c.Down + 1) {
				covered[[2]int{k + n/(c.Across+1), j + n%(c.Across+1)}] = true
			}
		}
		tree.Append(t, row)
	}
	for _, c := range cells {
		tree.Append(c.cell, slices.Collect(tree.Children(cellOf(d, c.content, "", true)))...)
	}
	return t
}

// columnOf is the column in which a byte of a line is shown.
func columnOf(line string, offset int) int {
	return sort.Search(4*len(line), func(column int) bool { return offsetOf(line, column) >= offset })
}

// alignment is for content that is held to the left, to the right, to both or to neither.
func alignment(left, right bool) tree.Alignment {
	switch {
	case left && right:
		return tree.Center
	case left:
		return tree.Left
	case right:
		return tree.Right
	}
	return ""
}
