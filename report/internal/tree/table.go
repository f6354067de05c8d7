package tree

// Table has a child for each [Row].
type Table struct {
	Base
	// Title and Remark are the first and last children of a computed table, and nil in a typed one.
	Title, Remark *Group
}

// Row has a [TableCell] for each child.
type Row struct {
	Base
	Header bool
	// Published is set for the published values under a row of computed ones.
	Published bool
}

// Alignment is where content sits across its column. The zero value is the default.
type Alignment string

// The alignments.
const (
	Left   Alignment = "left"
	Center Alignment = "center"
	Right  Alignment = "right"
)

// TableCell is one cell of a table.
type TableCell struct {
	Base
	Align Alignment
	// Span is the number of columns that it covers. Zero means one.
	Span int
	// Across and Down are how many more columns and rows a typed cell reaches over. The cells there are Covered, and empty.
	Across, Down int
	Covered      bool
	// Outcome marks a published value that the computed one differs from.
	Outcome Outcome
	// Pad is text as wide as the space that lines a number up with those above and below, such as ".00".
	Pad string
}

// Cells lists the cells by rows.
func (t *Table) Cells() [][]*TableCell {
	rows := make([][]*TableCell, 0, t.ChildCount())
	for row := range Children(t) {
		if _, ok := row.(*Row); !ok {
			continue
		}
		cells := make([]*TableCell, 0, row.ChildCount())
		for cell := range Children(row) {
			cells = append(cells, cell.(*TableCell))
		}
		rows = append(rows, cells)
	}
	return rows
}
