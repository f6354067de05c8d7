package tree

// Table has a [Row] for each child.
type Table struct{ Base }

// Row has a [TableCell] for each child.
type Row struct {
	Base
	Header bool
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
	// Pad is text as wide as the space that lines a number up with those above and below, such as ".00".
	Pad string
}

// Cells lists the cells by rows.
func (t *Table) Cells() [][]*TableCell {
	rows := make([][]*TableCell, 0, t.ChildCount())
	for row := range Children(t) {
		cells := make([]*TableCell, 0, row.ChildCount())
		for cell := range Children(row) {
			cells = append(cells, cell.(*TableCell))
		}
		rows = append(rows, cells)
	}
	return rows
}
