package heap

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unsafe"
)

const (
	wordSize = unsafe.Sizeof(uintptr(0))
	header   = "go1.7 heap dump\n"
)

// The kinds of record, from https://go.dev/wiki/heapdump15-through-heapdump17.
const (
	tagEnd             = 0
	tagObject          = 1
	tagType            = 3
	tagGoroutine       = 4
	tagFrame           = 5
	tagParameters      = 6
	tagFinalizer       = 7
	tagMethodTable     = 8
	tagThread          = 9
	tagStatistics      = 10 // only profiles follow
	tagQueuedFinalizer = 11
	tagData            = 12
	tagBSS             = 13
	tagDefer           = 14
	tagPanic           = 15
)

// unused gives the fields of the records that a search has no use for: i is a number, s a string.
var unused = map[uintptr]string{
	tagType: "iisi", tagParameters: "iiiissi", tagFinalizer: "iiiii", tagQueuedFinalizer: "iiiii",
	tagThread: "iii", tagDefer: "iiiiiii", tagPanic: "iiiiii",
}

// block is an object, a stack frame or a segment of variables.
type block struct {
	address, size uintptr
	// words stop after the first if none is a pointer.
	words    []uintptr
	pointers []int32 // indices of words, in order
}

type goroutine struct {
	id, startedAt uintptr
	frames        []block
}

// dump is a snapshot of the process.
type dump struct {
	objects    []block
	globals    []block
	goroutines []goroutine
	tables     []uintptr
}

type reader struct {
	*bufio.Reader
	left uintptr // an upper bound of the bytes
	err  error
}

func (r *reader) number() uintptr {
	n, err := binary.ReadUvarint(r)
	if r.err == nil {
		r.err = err
	}
	return uintptr(n)
}

// length reads the size of a string.
func (r *reader) length() uintptr {
	n := r.number()
	if r.err == nil && n > r.left {
		r.err = io.ErrUnexpectedEOF
	}
	if r.err != nil {
		return 0
	}
	r.left -= n
	return n
}

func (r *reader) skip(fields string) {
	for _, field := range fields {
		if field == 'i' {
			r.number()
		} else {
			_, _ = r.Discard(int(r.length())) // the next read fails too
		}
	}
}

func (r *reader) contents(address uintptr) block {
	b := block{address: address, size: r.length()}
	b.words = make([]uintptr, (b.size+wordSize-1)/wordSize)
	_, _ = io.ReadFull(r, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(b.words))), b.size)) // the next read fails too
	return b
}

func (r *reader) pointers(b *block) {
	for r.number() != 0 && r.err == nil {
		if index := r.number() / wordSize; index < uintptr(len(b.words)) {
			b.pointers = append(b.pointers, int32(index))
		}
	}
}

// parse reads a dump of at most the given size.
func parse(from io.Reader, size int64) (*dump, error) {
	r := &reader{Reader: bufio.NewReaderSize(from, 1<<16), left: uintptr(size)}
	if first, _ := r.ReadString('\n'); first != header {
		return nil, errors.New("the heap dump has an unknown format")
	}
	d := new(dump)
	for {
		tag := r.number()
		switch {
		case r.err != nil:
			return nil, fmt.Errorf("the heap dump is cut short: %w", r.err)
		case tag == tagStatistics || tag == tagEnd:
			return d, nil
		case tag == tagObject:
			b := r.contents(r.number())
			if r.pointers(&b); b.pointers == nil && len(b.words) > 1 {
				b.words = []uintptr{b.words[0]} // which may be a closure's code
			}
			d.objects = append(d.objects, b)
		case tag == tagData || tag == tagBSS:
			b := r.contents(r.number())
			r.pointers(&b)
			d.globals = append(d.globals, b)
		case tag == tagMethodTable:
			d.tables = append(d.tables, r.number())
			r.skip("i")
		case tag == tagGoroutine:
			r.skip("ii")
			d.goroutines = append(d.goroutines, goroutine{id: r.number(), startedAt: r.number()})
			r.skip("iiiisiiii")
		case tag == tagFrame && d.goroutines != nil:
			address := r.number()
			r.skip("ii")
			b := r.contents(address)
			r.skip("iiis")
			r.pointers(&b)
			last := &d.goroutines[len(d.goroutines)-1]
			last.frames = append(last.frames, b)
		case unused[tag] != "":
			r.skip(unused[tag])
		default:
			return nil, fmt.Errorf("the heap dump has an unknown record %d", tag)
		}
	}
}
