package heap

import (
	"cmp"
	"maps"
	"reflect"
	"runtime/debug"
	"slices"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/worker/abi"
)

type search struct {
	Query
	*dump
	wanted      map[uintptr]string // the first words of interfaces
	canaryTable uintptr
	code        map[uintptr]string // by the address of a function value outside the heap

	// entered is, for each object, the first word that has been searched. Go cannot
	// go back from a pointer, so the start of a resliced array does not count.
	entered []int32
	blocked map[uintptr]bool
	holder  Holder
	pending []uintptr

	finds       []Find
	foundCanary bool
}

func newSearch(q Query, d *dump) *search {
	slices.SortFunc(d.objects, func(a, b block) int { return cmp.Compare(a.address, b.address) })
	s := &search{
		Query: q, dump: d, wanted: map[uintptr]string{}, code: map[uintptr]string{}, blocked: map[uintptr]bool{},
		entered: slices.Repeat([]int32{1<<31 - 1}, len(d.objects)),
	}
	maps.Copy(s.wanted, q.Types)
	for _, address := range d.tables {
		table := (*abi.MethodTable)(pointer(address))
		concrete := abi.TypeAt(table.Type)
		if concrete == reflect.TypeFor[canaryType]() {
			s.canaryTable = address
		} else if what := q.Table(abi.TypeAt(table.Interface), concrete); what != "" {
			s.wanted[address] = what
		}
	}
	return s
}

// pointer is for addresses outside the heap, which never move and are never freed.
func pointer(address uintptr) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&address)) }

func (s *search) fromRoots() {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	for _, v := range s.Variables {
		s.from(Holder{Variable: v}, uintptr(v))
	}
	for _, v := range slices.Concat(s.Variables, s.Ignored) {
		s.blocked[uintptr(v)] = true
	}
	for _, g := range s.goroutines {
		if !s.Skip[uint64(g.id)] {
			s.holder = Holder{StartedAt: g.startedAt}
			s.scanStack(g.frames)
		}
	}
	for _, b := range s.globals {
		for _, i := range b.pointers {
			s.holder = Holder{Global: b.address + uintptr(i)*wordSize}
			s.visit(b, i)
			s.drain()
		}
	}
	for _, region := range s.Globals {
		s.scanBlindly(region)
	}

	// The rest may be held by a stack's arrays and structs. But a word there may also be
	// left from an earlier call, so what has a holder that does not count is taken out first.
	counted := len(s.finds)
	clear(s.blocked)
	for _, v := range s.Ignored {
		s.from(Holder{}, uintptr(v))
	}
	s.fromAnyWord(true)
	s.finds = s.finds[:counted]
	s.fromAnyWord(false)
}

func (s *search) fromAnyWord(skipped bool) {
	for _, g := range s.goroutines {
		for i := 0; i < len(g.frames) && s.Skip[uint64(g.id)] == skipped; i++ {
			for _, word := range g.frames[i].words {
				if s.objectAt(word) >= 0 {
					s.from(Holder{StartedAt: g.startedAt}, word)
				}
			}
		}
	}
}

// scanStack makes up for the dump, which says nothing of the variables whose address is
// taken, such as a value that waits to be sent. Those start where a pointer leads.
func (s *search) scanStack(frames []block) {
	const mostWords = 32 // of such a variable
	for _, frame := range frames {
		s.scan(frame, 0, len(frame.words))
		for _, i := range frame.pointers {
			if at := blockAt(frames, frame.words[i]); at >= 0 {
				rest := frames[at].words[(frame.words[i]-frames[at].address)/wordSize:]
				for _, word := range rest[:min(len(rest), mostWords)] {
					s.found(s.wanted[word])
				}
			}
		}
		s.drain()
	}
}

// scanBlindly takes every word for a pointer.
func (s *search) scanBlindly(region Region) {
	words := unsafe.Slice((*uintptr)(region.Start), region.Size/wordSize)
	aType := reflect.TypeFor[int]()
	typeTable := uintptr(abi.InterfaceOf(reflect.ValueOf(&aType).Elem()).Type)
	for i, word := range words {
		if word == 0 {
			continue
		}
		s.holder = Holder{Global: uintptr(region.Start) + uintptr(i)*wordSize}
		if i == 0 || words[i-1] != typeTable { // a reflect.Type is no value of its type
			s.found(s.wanted[word])
		}
		s.from(s.holder, word)
	}
}

func (s *search) from(holder Holder, address uintptr) {
	s.holder, s.pending = holder, append(s.pending, address)
	s.drain()
}

func (s *search) drain() {
	for len(s.pending) > 0 {
		address := s.pending[len(s.pending)-1]
		s.pending = s.pending[:len(s.pending)-1]
		i := s.objectAt(address)
		if i < 0 {
			s.found(s.staticFunction(address))
			continue
		}
		object := s.objects[i]
		first, known := int32((address-object.address)/wordSize), s.entered[i]
		if first >= known || s.blocked[address] {
			continue
		}
		s.entered[i] = first
		if s.Code != nil && first == 0 && len(object.words) > 0 {
			s.found(s.Code(object.words[0]))
		}
		s.scan(object, int(first), min(int(known), len(object.words)))
	}
}

// scan visits the pointers from one word up to another.
func (s *search) scan(b block, from, to int) {
	start, _ := slices.BinarySearch(b.pointers, int32(from))
	for _, i := range b.pointers[start:] {
		if int(i) > to { // the word at the end may belong to an interface before it
			break
		}
		if int(i) == from {
			s.pending = append(s.pending, b.words[i])
		} else {
			s.visit(b, i)
		}
	}
}

// visit follows a pointer. To the collector an interface is a number and then a
// pointer, which tells it from a reflect.Type or a channel's note of its element type.
func (s *search) visit(b block, i int32) {
	if b.words[i] != 0 {
		s.pending = append(s.pending, b.words[i])
	}
	if i == 0 {
		return
	}
	word := b.words[i-1]
	s.foundCanary = s.foundCanary || word == s.canaryTable && word != 0
	if what := s.wanted[word]; what != "" {
		if _, isPointer := slices.BinarySearch(b.pointers, i-1); !isPointer {
			s.found(what)
		}
	}
}

func (s *search) found(what string) {
	if find := (Find{s.holder, what}); what != "" && !slices.Contains(s.finds, find) {
		s.finds = append(s.finds, find)
	}
}

func (s *search) objectAt(address uintptr) int { return blockAt(s.objects, address) }

// blockAt is the index of the block that holds an address, or -1. They are in order.
func blockAt(blocks []block, address uintptr) int {
	i, exact := slices.BinarySearchFunc(blocks, address, func(b block, address uintptr) int { return cmp.Compare(b.address, address) })
	if !exact {
		i--
	}
	if i < 0 || address-blocks[i].address >= blocks[i].size {
		return -1
	}
	return i
}

// staticFunction judges a function that captures nothing, whose value points into the program.
func (s *search) staticFunction(address uintptr) (what string) {
	if s.Code == nil || address%wordSize != 0 || address < 1<<16 {
		return ""
	}
	what, known := s.code[address]
	if !known {
		defer func() {
			_ = recover() // it points to nothing
			s.code[address] = what
		}()
		what = s.Code(*(*uintptr)(pointer(address)))
	}
	return what
}
