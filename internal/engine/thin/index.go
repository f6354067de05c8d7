package thin

import "fmt"

// place is where a symbol is defined.
type place struct {
	in     *reader
	number int
}

func (p place) definition() definition { return p.in.definition(p.number) }
func (p place) symbol() symbol         { return p.in.symbol(p.number) }

// index finds definitions in packages.
type index struct {
	packages map[string][]*reader
	places   map[name]place
}

func newIndex() *index { return &index{map[string][]*reader{}, map[name]place{}} }

func (x *index) add(path string, archive []byte) error {
	objects, err := readArchive(archive)
	if err != nil {
		return fmt.Errorf("package %s: %w", path, err)
	}
	x.packages[path] = objects
	for _, r := range objects {
		for i, s := range r.public {
			// A name may be declared in one package, with no size, and defined in another.
			if old, ok := x.places[s.name()]; !ok || old.in.attributes(old.number).size < s.size {
				x.places[s.name()] = place{r, i}
			}
		}
	}
	return nil
}

// public yields the definitions that other objects can name.
func (r *reader) public(yield func(int, symbol) bool) {
	for _, b := range []block{indexedBlock, namedBlock} {
		for i := r.first(b); i < r.first(b+1); i++ {
			if r.attributes(i).kind > zeroScalarsKind {
				continue // before its name is copied: half of all symbols are for debuggers
			}
			if s := r.symbol(i); s.isPublic() && !yield(i, s) {
				return
			}
		}
	}
}

// indexes are searched in order.
type indexes []*index

func (xs indexes) find(n name) (place, bool) {
	for _, x := range xs {
		if p, ok := x.places[n]; ok {
			return p, true
		}
	}
	return place{}, false
}

// follow finds the definition that a reference in an object means.
func (xs indexes) follow(from *reader, ref reference) (place, bool) {
	if i, ok := from.number(ref); ok {
		if i < from.first(referencesBlock) {
			return place{from, i}, true
		}
		return xs.find(from.symbol(i).name())
	}
	if ref.space == 0 || ref.space == builtinSpace {
		return place{}, false
	}
	path := from.text(from.block(packagesBlock)[ref.space*textSize:])
	for _, x := range xs {
		if objects := x.packages[path]; objects != nil {
			return place{objects[0], int(ref.index)}, true
		}
	}
	return place{}, false
}
