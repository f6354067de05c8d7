package emit

import (
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// document is what is known once all cells are. Most functions are never declared
// again, and those are called and compiled as they would be in a program.
type document struct {
	last          map[int]*scope.Def // by slot
	imported      map[int]bool       // units that are packages of their own
	interruptible bool
	first         int // unit
}

// Document writes the units of a whole document again. If goesOn, the
// process may be needed after a cell has failed.
func Document(units []*Unit, goesOn bool) error {
	d := &document{last: map[int]*scope.Def{}, imported: map[int]bool{}, first: units[0].ID}
	for _, unit := range units {
		for _, c := range unit.input.Decls {
			if c.Def != nil && c.Def.Slot != 0 {
				d.last[c.Def.Slot] = c.Def
			}
		}
		// A goroutine's panic must then stop the cell that waits for it.
		d.interruptible = d.interruptible || goesOn && unit.startsGoroutines
	}
	for _, unit := range slices.Backward(units) {
		if unit.Package == nil && !d.imported[unit.ID] {
			continue
		}
		// It is compiled before the shared package, so what it calls cannot be in there.
		d.imported[unit.ID] = true
		for _, f := range unit.calls {
			d.imported[f.Unit] = d.imported[f.Unit] || d.isFinal(f)
		}
	}

	var state State
	for _, unit := range units {
		in := unit.input
		if in.document = d; in.before.shapes != nil { // or else it follows a %reset
			in.before = state
		}
		again, err := in.emit()
		if err == nil && again.Package != nil && !d.imported[unit.ID] {
			d.imported[unit.ID] = true
			again, err = in.emit()
		}
		if err != nil {
			return err
		}
		*unit, state = *again, again.State
	}
	return nil
}

// isFinal reports whether no later cell replaces a function or method. It is false in a notebook.
func (d *document) isFinal(f *scope.Def) bool { return d != nil && d.last[f.Slot] == f }

// finalBody names the body of f, which may be nil, if that is final and can be reached from here.
func (e *emitter) finalBody(f *scope.Def) string {
	switch {
	case f == nil || !e.document.isFinal(f):
	case f.Unit != e.Unit && e.document.imported[f.Unit]:
		return e.pkg(e.unitPath(f.Unit)) + "." + e.bodyName(f.Unit, f.Name)
	case f.Unit == e.Unit || !e.document.imported[e.Unit]:
		return e.bodyName(f.Unit, f.Name)
	}
	return ""
}
