package emit

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A notebook's cell gets another number, and another name such as In[7], each time it runs. If those were in its
// code, no plugin could be used twice. So the code has a hash of itself in their place.

// ByContent is the first state of a notebook in which a cell has the same code whenever it means the same.
func ByContent() State {
	return State{names: &contentNames{map[int]int{}, nil, map[int]earlierUnit{}}}
}

type contentNames struct {
	ofUnit map[int]int
	cells  []cellEnd // in order
	taken  map[int]earlierUnit
}

// cellEnd is a position past all of a unit's cell, and before any later one.
type cellEnd struct {
	pos token.Pos
	id  int
}

type earlierUnit struct {
	unit int
	hash [sha256.Size]byte
}

// ownNumber stands for the unit's ID until that is known. Go's source cannot contain it.
const ownNumber = "\x00"

// number is how generated names spell a unit.
func (e *emitter) number(unit int) string {
	switch {
	case e.names == nil:
		return strconv.Itoa(unit)
	case unit == e.Unit:
		return ownNumber
	}
	return strconv.Itoa(e.names.ofUnit[unit])
}

// isNumbered tells a notebook's "In[3]" from a document's name, which stays the same from run to run.
func isNumbered(file string) bool { return strings.HasPrefix(file, "In[") }

func fileAlias(number string) string { return "In[#" + number + "]" }

// FileAliases matches what [State.DirectiveFile] puts in place of a numbered cell's name.
var FileAliases = regexp.MustCompile(`In\[#\d+\]`)

// DirectiveFile is how the file that has a position is named to the compiler, and so in stack traces.
func (s State) DirectiveFile(file string, pos token.Pos) string {
	if s.names == nil || !isNumbered(file) {
		return DirectiveFile(file)
	}
	i, _ := slices.BinarySearchFunc(s.names.cells, pos+1, func(c cellEnd, pos token.Pos) int { return cmp.Compare(c.pos, pos) })
	if i == len(s.names.cells) {
		return fileAlias(ownNumber)
	}
	return fileAlias(strconv.Itoa(s.names.cells[i].id))
}

// OwnFile is how the unit's cell, which has the given name, is named to the compiler.
func (u *Unit) OwnFile(file string) string {
	return strings.ReplaceAll(u.State.DirectiveFile(file, token.Pos(u.input.Files.Base())), ownNumber, strconv.Itoa(u.ID))
}

// UnitOf is the latest unit that has had an ID, or 0.
func (s State) UnitOf(id int) int {
	if s.names == nil {
		return id
	}
	return s.names.taken[id].unit
}

// nameByContent gives the finished unit its ID.
func (e *emitter) nameByContent() {
	u := e.unit
	code := &u.Entry
	if u.Package != nil {
		code = u.Package
	}
	hash := sha256.Sum256([]byte(code.Text))
	u.ID = 1 + int(binary.BigEndian.Uint32(hash[:])>>2)
	for {
		// A package's types must differ from those of an earlier one, even if they are spelled alike.
		earlier, taken := e.names.taken[u.ID]
		if u.Repeats = taken && earlier.hash == hash && u.Package == nil; u.Repeats || !taken {
			break
		}
		u.ID++
	}
	fill := func(text string) string { return strings.ReplaceAll(text, ownNumber, strconv.Itoa(u.ID)) }
	if code.Text = fill(code.Text); u.Package != nil {
		u.Entry = File{fill(u.Entry.Text), []string{UnitPath(u.ID)}}
	}
	names := &contentNames{maps.Clone(e.names.ofUnit), append(slices.Clip(e.names.cells), cellEnd{token.Pos(e.Files.Base()), u.ID}), maps.Clone(e.names.taken)}
	names.ofUnit[e.Unit], names.taken[u.ID] = u.ID, earlierUnit{e.Unit, hash}
	u.State.names = names
}
