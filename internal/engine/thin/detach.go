package thin

import (
	"fmt"
	"slices"
)

// detach rewrites one of the cell's objects so that it needs the stand-ins and no library.
func (s *standIns) detach(r *reader) (*object, error) {
	d := detacher{standIns: s, from: r, to: r.decode()}
	for _, definitions := range d.to.definitions {
		for i := range definitions {
			d.definition(&definitions[i])
		}
	}
	return d.to, d.err
}

type detacher struct {
	*standIns
	from *reader
	to   *object
	err  error
}

func (d *detacher) definition(def *definition) {
	// The hints would have the linker read libraries' types, and a plugin keeps all methods anyway.
	def.relocations = slices.DeleteFunc(def.relocations, func(r relocation) bool {
		return usesFieldRelocation <= r.kind && r.kind <= usesMethodRelocation
	})
	for i := range def.relocations {
		r := &def.relocations[i]
		if def.moreFlags&methodTableFlag != 0 {
			r.kind &^= weak // no type here keeps a library's methods alive
		}
		if r.kind == weak|offsetRelocation && d.isForeign(r.target) {
			r.target = d.to.refer(name{text: absent})
			continue
		}
		if r.kind == offsetRelocation || r.kind == methodOffsetRelocation {
			if p, ok := d.follow(d.from, r.target); ok && d.isForeign(r.target) && !p.symbol().isCode() {
				d.err = fmt.Errorf("%s has the offset of %s, which is in another plugin", def.text, p.symbol().text)
			}
		}
		r.target = d.redirect(r.target)
	}
	for i := range def.auxiliaries {
		switch a := &def.auxiliaries[i]; a.kind {
		case typeAuxiliary:
			a.target = d.layoutOf(def, a.target)
		case functionAuxiliary:
			d.redirectInlined(a.target)
		default:
			a.target = d.redirect(a.target)
		}
	}
}

// absent is a name that nothing defines, for weak references.
const absent = "tandem.absent"

// isForeign reports whether a reference means a library's symbol.
func (d *detacher) isForeign(ref reference) bool {
	p, ok := d.follow(d.from, ref)
	return ok && !slices.Contains(d.own, p.in)
}

// redirect makes sure that a library's symbol has a stand-in, and refers to it by name.
func (d *detacher) redirect(ref reference) reference {
	if ref.space == builtinSpace {
		d.err = fmt.Errorf("the cell was compiled without %s", CompilerFlag)
	}
	p, ok := d.follow(d.from, ref)
	if !ok || p.in == d.from {
		return ref
	}
	n := p.symbol().name()
	if n.abi > registerABI {
		d.err = fmt.Errorf("%s is private to its package", n.text)
	}
	d.require(n)
	if _, byName := d.from.number(ref); byName {
		return ref
	}
	return d.to.refer(n)
}

// redirectInlined does that for the functions which a function's data lists as inlined in it.
func (d *detacher) redirectInlined(function reference) {
	def := &d.to.definitions[blockOfSpace[function.space]-indexedBlock][function.index]
	def.data = slices.Clone(def.data)
	files := def.data[functionHeadSize:]
	calls := files[indexSize*(1+le.Uint32(files)):]
	for call := range slices.Chunk(calls[indexSize:][:inlinedCallSize*le.Uint32(calls)], inlinedCallSize) {
		callee := call[inlinedCalleeStart:]
		d.redirect(readReference(callee)).appendTo(callee[:0])
	}
}

// layoutOf returns a type that tells the linker where a variable has pointers.
func (d *detacher) layoutOf(variable *definition, itsType reference) reference {
	if variable.kind != pointersKind && variable.kind != fipsPointersKind && variable.kind != zeroPointersKind {
		return d.to.refer(name{text: absent})
	}
	layout, err := d.layout(d.from, itsType)
	if err != nil {
		d.err = fmt.Errorf("variable %s: %w", variable.text, err)
	}
	return d.to.refer(layout)
}
