package thin

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
)

// reader decodes an object on demand, since a cell needs little of a library's.
// It panics at an offset that is out of range; see [guard].
type reader struct {
	objectHeader
	lines string // before the object: the platform, the release of Go, and cgo's directives
	body  []byte
}

// name is how symbols of different objects find each other.
type name struct {
	text string
	abi  abi
}

type symbol struct {
	text string
	attributes
}

func (s symbol) name() name   { return name{s.text, s.abi} }
func (s symbol) isCode() bool { return s.kind == codeKind || s.kind == fipsCodeKind }

// isPublic reports whether another object can name the symbol in a running program.
func (s symbol) isPublic() bool {
	return s.text != "" && s.abi <= registerABI && s.kind >= codeKind && s.kind <= zeroScalarsKind
}

type definition struct {
	symbol
	relocations []relocation
	auxiliaries []auxiliary
	data        []byte
}

func newReader(member []byte) (*reader, error) {
	start := bytes.Index(member, []byte(headerEnd+objectMagic))
	if start < 0 {
		return nil, errors.New("this Go writes objects in a format that Tandem does not know")
	}
	r := &reader{lines: string(member[:start]), body: slices.Clip(member[start+len(headerEnd):])}
	if _, err := binary.Decode(r.body, le, &r.objectHeader); err != nil {
		return nil, err
	}
	if !slices.IsSorted(r.Offsets[:]) || int(r.Offsets[endBlock]) > len(r.body) {
		return nil, errors.New("an object's tables are out of order")
	}
	return r, nil
}

func (r *reader) block(b block) []byte { return slices.Clip(r.body[r.Offsets[b]:r.Offsets[b+1]]) }

func (r *reader) text(record []byte) string {
	return string(r.body[le.Uint32(record[4:]):][:le.Uint32(record)])
}

func (r *reader) texts(b block) (texts []string) {
	for record := range slices.Chunk(r.block(b), textSize) {
		texts = append(texts, r.text(record))
	}
	return texts
}

// first is the number of a block's first symbol. Definitions come before references.
func (r *reader) first(b block) int { return int(r.Offsets[b]-r.Offsets[indexedBlock]) / symbolSize }

func (r *reader) attributes(i int) attributes {
	b := r.body[r.Offsets[indexedBlock]:][i*symbolSize+textSize:]
	return attributes{abi(le.Uint16(b)), symbolKind(b[2]), b[3], b[4], le.Uint32(b[5:]), le.Uint32(b[9:])}
}

func (r *reader) symbol(i int) symbol {
	return symbol{r.text(r.body[r.Offsets[indexedBlock]:][i*symbolSize:]), r.attributes(i)}
}

// records returns those that belong to a definition, as its entry in an index bounds them.
func (r *reader) records(index, table block, i, size int) []byte {
	bounds := r.block(index)[i*indexSize:]
	return slices.Clip(r.block(table)[int(le.Uint32(bounds))*size : int(le.Uint32(bounds[indexSize:]))*size])
}

func (r *reader) definition(i int) definition {
	d := definition{symbol: r.symbol(i), data: r.records(dataIndexBlock, dataBlock, i, 1)}
	for b := range slices.Chunk(r.records(relocationIndexBlock, relocationsBlock, i, relocationSize), relocationSize) {
		d.relocations = append(d.relocations, relocation{le.Uint32(b), b[4], relocationKind(le.Uint16(b[5:])), le.Uint64(b[7:]), readReference(b[15:])})
	}
	for b := range slices.Chunk(r.records(auxiliaryIndexBlock, auxiliariesBlock, i, auxiliarySize), auxiliarySize) {
		d.auxiliaries = append(d.auxiliaries, auxiliary{auxiliaryKind(b[0]), readReference(b[1:])})
	}
	return d
}

func readReference(b []byte) reference { return reference{le.Uint32(b), le.Uint32(b[4:])} }

var blockOfSpace = map[uint32]block{ownSpace: indexedBlock, shortHashedSpace: shortHashedBlock, hashedSpace: hashedBlock, namedSpace: namedBlock}

// number is that of the symbol which a reference means, if it is in this object's tables.
func (r *reader) number(ref reference) (i int, ok bool) {
	b, ok := blockOfSpace[ref.space]
	return r.first(b) + int(ref.index), ok
}

// decode reads the whole object, but for its imports and what only tools need.
func (r *reader) decode() *object {
	o := &object{
		lines: r.lines, fingerprint: r.Fingerprint, flags: r.Flags, files: r.texts(filesBlock),
		shortHashes: r.block(shortHashesBlock), hashes: r.block(hashesBlock),
	}
	for b := range definitionBlocks {
		for i := r.first(indexedBlock + b); i < r.first(indexedBlock+b+1); i++ {
			o.definitions[b] = append(o.definitions[b], r.definition(i))
		}
	}
	for i := r.first(referencesBlock); i < r.first(referencesBlock+1); i++ {
		o.references = append(o.references, r.symbol(i))
	}
	return o
}
