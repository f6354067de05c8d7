package thin

import "encoding/binary"

// This file has the facts about Go's object files that the package relies on.
// Their source is cmd/internal/goobj and cmd/internal/objabi, which cannot be imported.

var le = binary.LittleEndian

const (
	objectPrefix = "go object " // starts the lines of text before an object
	headerEnd    = "\n!\n"
	objectMagic  = "\x00go120ld"
)

// block is a table in an object. The header gives the offset of each, in this order.
type block int

const (
	importsBlock block = iota
	packagesBlock
	filesBlock
	indexedBlock // the four kinds of definitions, which are numbered in this order
	shortHashedBlock
	hashedBlock
	namedBlock
	referencesBlock
	referenceFlagsBlock
	shortHashesBlock
	hashesBlock
	relocationIndexBlock
	auxiliaryIndexBlock
	dataIndexBlock
	relocationsBlock
	auxiliariesBlock
	dataBlock
	referenceNamesBlock
	endBlock

	definitionBlocks = namedBlock - indexedBlock + 1
)

type fingerprint [8]byte

// The records of an object, field for field.
type (
	objectHeader struct {
		Magic       [len(objectMagic)]byte
		Fingerprint fingerprint
		Flags       uint32
		Offsets     [endBlock + 1]uint32
	}
	attributes struct {
		abi         abi
		kind        symbolKind
		flags       uint8
		moreFlags   uint8
		size, align uint32
	}
	reference  struct{ space, index uint32 }
	relocation struct {
		offset uint32
		size   uint8
		kind   relocationKind
		addend uint64
		target reference
	}
	auxiliary struct {
		kind   auxiliaryKind
		target reference
	}
)

// The sizes of those records.
const (
	textSize       = 8 // a string's length, and its offset in the object
	symbolSize     = textSize + 13
	referenceSize  = 8
	relocationSize = 15 + referenceSize
	auxiliarySize  = 1 + referenceSize
	indexSize      = 4
)

// The spaces in which a reference's index counts. Lower ones, from 1, are imported packages.
const (
	namedSpace = 1<<31 - 1 - iota // named definitions, and then references by name
	shortHashedSpace
	hashedSpace
	builtinSpace
	ownSpace
)

type abi uint16

const (
	stackABI    abi = 0 // of assembly, and of all data
	registerABI abi = 1
)

type symbolKind uint8

const (
	codeKind symbolKind = 1 + iota
	fipsCodeKind
	readOnlyKind
	_
	scalarsKind // data without pointers
	_
	pointersKind
	fipsPointersKind
	zeroPointersKind
	zeroScalarsKind // the last that is in a running program
)

// Bits of a symbol's flags, and of its moreFlags.
const (
	localFlag = 1 << 1
	typeFlag  = 1 << 6

	methodTableFlag = 1 << 1
)

type relocationKind uint16

const (
	addressRelocation      relocationKind = 1
	offsetRelocation       relocationKind = 5
	usesFieldRelocation    relocationKind = 21 // the first of the hints to the pass that drops dead code
	usesMethodRelocation   relocationKind = 25 // and the last
	methodOffsetRelocation relocationKind = 26
	keepRelocation         relocationKind = 27
	globalTableRelocation  relocationKind = 29 // the distance to the target's entry in the GOT

	weak relocationKind = 1 << 15 // does not keep its target alive
)

type auxiliaryKind uint8

const (
	typeAuxiliary auxiliaryKind = iota
	functionAuxiliary

	// The tables that give the size of the frame, the file and the line at each instruction.
	frameSizesAuxiliary auxiliaryKind = 7
	filesAuxiliary      auxiliaryKind = 8
	linesAuxiliary      auxiliaryKind = 9
)

// A function's auxiliary data is a fixed head, a counted list of files, and a counted list of inlined calls.
const (
	functionHeadSize   = 16 // the sizes of arguments and locals, its role in the runtime, and its first line
	inlinedCallSize    = 24
	inlinedCalleeStart = 12 // of the reference, in such a call
)

// The places in a type's descriptor (internal/abi.Type) of its reflect.Kind and of its mask of pointers.
const (
	descriptorKindAt = 23
	descriptorKinds  = 1<<5 - 1
	descriptorMaskAt = 32
)
