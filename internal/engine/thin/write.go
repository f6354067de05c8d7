package thin

import (
	"encoding/binary"
	"slices"
	"strings"
)

// object is a Go object that refers to other packages' symbols by name alone.
type object struct {
	lines       string
	fingerprint fingerprint
	flags       uint32
	imports     []imported
	files       []string

	definitions         [definitionBlocks][]definition
	references          []symbol
	shortHashes, hashes []byte

	referred map[name]reference
}

type imported struct {
	path        string
	fingerprint fingerprint
}

// emptyLike returns an empty object that the linker takes for one of r's package.
func emptyLike(r *reader) *object {
	platform, _, _ := strings.Cut(r.lines, "\n")
	return &object{lines: platform, fingerprint: r.Fingerprint, flags: r.Flags}
}

// define adds a definition, which other objects can name if it has a name.
func (o *object) define(d definition) reference {
	own := &o.definitions[0]
	*own = append(*own, d)
	return reference{ownSpace, uint32(len(*own) - 1)}
}

// refer returns a reference by name.
func (o *object) refer(n name) reference {
	ref, ok := o.referred[n]
	if !ok {
		ref = reference{namedSpace, uint32(len(o.definitions[namedBlock-indexedBlock]) + len(o.references))}
		o.references = append(o.references, symbol{n.text, attributes{abi: n.abi}})
		if o.referred == nil {
			o.referred = map[name]reference{}
		}
		o.referred[n] = ref
	}
	return ref
}

// encoder collects an object's tables.
type encoder struct {
	strings []byte
	blocks  [endBlock][]byte
}

var objectHeaderSize = binary.Size(objectHeader{})

func (e *encoder) text(b block, s string) {
	e.blocks[b] = le.AppendUint32(le.AppendUint32(e.blocks[b], uint32(len(s))), uint32(objectHeaderSize+len(e.strings)))
	e.strings = append(e.strings, s...)
}

func (e *encoder) symbol(b block, s symbol) {
	e.text(b, s.text)
	record := append(le.AppendUint16(e.blocks[b], uint16(s.abi)), uint8(s.kind), s.flags, s.moreFlags)
	e.blocks[b] = le.AppendUint32(le.AppendUint32(record, s.size), s.align)
}

func (r reference) appendTo(b []byte) []byte {
	return le.AppendUint32(le.AppendUint32(b, r.space), r.index)
}

// markBounds ends one definition's records, and starts those of the next.
func (e *encoder) markBounds() {
	mark := func(index, table block, size int) {
		e.blocks[index] = le.AppendUint32(e.blocks[index], uint32(len(e.blocks[table])/size))
	}
	mark(relocationIndexBlock, relocationsBlock, relocationSize)
	mark(auxiliaryIndexBlock, auxiliariesBlock, auxiliarySize)
	mark(dataIndexBlock, dataBlock, 1)
}

func (e *encoder) definition(b block, d definition) {
	e.symbol(b, d.symbol)
	for _, r := range d.relocations {
		record := append(le.AppendUint32(e.blocks[relocationsBlock], r.offset), r.size)
		e.blocks[relocationsBlock] = r.target.appendTo(le.AppendUint64(le.AppendUint16(record, uint16(r.kind)), r.addend))
	}
	for _, a := range d.auxiliaries {
		e.blocks[auxiliariesBlock] = a.target.appendTo(append(e.blocks[auxiliariesBlock], uint8(a.kind)))
	}
	e.blocks[dataBlock] = append(e.blocks[dataBlock], d.data...)
	e.markBounds()
}

func (o *object) encode() []byte {
	var e encoder
	for _, p := range o.imports {
		e.text(importsBlock, p.path)
		e.blocks[importsBlock] = append(e.blocks[importsBlock], p.fingerprint[:]...)
	}
	e.text(packagesBlock, "") // packages count from 1
	for _, file := range o.files {
		e.text(filesBlock, file)
	}
	e.markBounds()
	for b, definitions := range o.definitions {
		for _, d := range definitions {
			e.definition(indexedBlock+block(b), d)
		}
	}
	for _, s := range o.references {
		e.symbol(referencesBlock, s)
	}
	e.blocks[shortHashesBlock], e.blocks[hashesBlock] = o.shortHashes, o.hashes

	header := objectHeader{Magic: [len(objectMagic)]byte([]byte(objectMagic)), Fingerprint: o.fingerprint, Flags: o.flags}
	header.Offsets[0] = uint32(objectHeaderSize + len(e.strings))
	for b, table := range e.blocks {
		header.Offsets[b+1] = header.Offsets[b] + uint32(len(table))
	}
	start, _ := binary.Append([]byte(o.lines+headerEnd), le, header) // it has a fixed size
	// The linker takes the address of even an empty table, which must not be at the very end.
	return slices.Concat(start, e.strings, slices.Concat(e.blocks[:]...), []byte{0})
}
