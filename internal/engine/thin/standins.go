package thin

import (
	"errors"
	"reflect"
	"slices"
	"strconv"
)

// standIns is an object that defines what a cell needs of the libraries, in a few bytes for each symbol.
type standIns struct {
	indexes
	own     []*reader
	object  *object
	defined map[name]bool
	layouts map[place]name
}

// mark ends every stand-in, so that it can be told from the cell's own symbols after the link.
const mark = "\xcc\xccT\x00nd\xe9m"

// jump is JMP *target(RIP), before its distance.
const jump, distanceSize = "\xff\x25", 4

// linkerNeeds are the runtime's symbols that the linker looks up by itself. The runtime takes a plugin's
// first function to have no name, so that is one which never shows in a trace.
var linkerNeeds = []name{
	{"runtime.unreachableMethod", registerABI}, {"runtime.mapinitnoop", registerABI},
	{"runtime.addmoduledata", stackABI}, {"runtime.lastmoduledatap", stackABI}, {"runtime.morestack", stackABI}, {"runtime.zerobase", stackABI},
}

// moduleType is the one type whose descriptor the linker reads by name, for its size.
var moduleType = name{text: "type:runtime.moduledata"}

func newStandIns(cell, libraries *index) *standIns {
	s := &standIns{
		indexes: indexes{cell, libraries}, object: emptyLike(libraries.packages["runtime"][0]),
		defined: map[name]bool{}, layouts: map[place]name{},
	}
	for _, objects := range cell.packages {
		s.own = append(s.own, objects...)
	}
	for _, n := range linkerNeeds {
		s.require(n)
	}
	if p, ok := s.find(moduleType); ok {
		s.object.define(scalars(moduleType.text, p.definition().data))
	}
	return s
}

func scalars(text string, data []byte) definition {
	return definition{symbol: symbol{text, attributes{kind: scalarsKind, size: uint32(len(data))}}, data: data}
}

// require defines a stand-in, if the name is a library's.
func (s *standIns) require(n name) {
	p, ok := s.find(n)
	if !ok || s.defined[n] || slices.Contains(s.own, p.in) {
		return
	}
	s.defined[n] = true
	if !p.symbol().isCode() {
		s.object.define(scalars(n.text, []byte(mark)))
		return
	}
	s.object.define(s.trampoline(p.definition(), p.in))
	if n.abi == stackABI {
		s.require(name{n.text, registerABI}) // the linker renames assembly that has such a twin
	}
}

// trampoline jumps to a library's function. A table of methods holds offsets, which cannot lead
// out of their plugin, and the linker settles calls within one. So it is more than a name.
func (s *standIns) trampoline(function definition, in *reader) definition {
	code := slices.Concat([]byte(jump), make([]byte, distanceSize), []byte(mark))
	d := definition{
		symbol:      symbol{function.text, attributes{abi: function.abi, kind: codeKind, size: uint32(len(code))}},
		data:        code,
		relocations: []relocation{{offset: uint32(len(jump)), size: distanceSize, kind: globalTableRelocation, target: s.object.refer(function.name())}},
	}
	for _, a := range function.auxiliaries {
		if i, ok := in.number(a.target); ok && a.kind == functionAuxiliary {
			// Where the function is inlined, traces and recover need to know whether it is a wrapper.
			head := in.definition(i).data[:functionHeadSize]
			withEmptyLists := slices.Concat(head, make([]byte, 2*indexSize))
			empty := s.object.define(scalars("", nil))
			d.auxiliaries = []auxiliary{
				{functionAuxiliary, s.object.define(scalars("", withEmptyLists))}, {frameSizesAuxiliary, empty}, {filesAuxiliary, empty}, {linesAuxiliary, empty},
			}
		}
	}
	return d
}

// layout copies as much of a type as says where its values have pointers. Only the linker reads the copy.
func (s *standIns) layout(from *reader, ref reference) (name, error) {
	p, ok := s.follow(from, ref)
	if !ok {
		return name{}, errors.New("its type is nowhere")
	}
	if n, ok := s.layouts[p]; ok {
		return n, nil
	}
	n := name{text: "tandem.layout" + strconv.Itoa(len(s.layouts))}
	s.layouts[p] = n
	original := p.definition()
	copied := scalars(n.text, original.data)
	if original.flags&typeFlag != 0 {
		kind := reflect.Kind(original.data[descriptorKindAt] & descriptorKinds)
		for _, r := range original.relocations {
			target, ok := s.follow(p.in, r.target)
			isPart := ok && r.kind == addressRelocation && target.symbol().flags&typeFlag != 0
			if hasParts := kind == reflect.Array || kind == reflect.Struct; hasParts && isPart || !hasParts && r.offset == descriptorMaskAt {
				part, err := s.layout(p.in, r.target)
				if err != nil {
					return n, err
				}
				r.target = s.object.refer(part)
				copied.relocations = append(copied.relocations, r)
			}
		}
	}
	s.object.define(copied)
	return n, nil
}
