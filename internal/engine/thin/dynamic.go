package thin

import (
	"cmp"
	"debug/elf"
	"slices"
)

// symbolTable is a shared object's dynamic symbols: the null one, its imports, and its exports in the order of their buckets.
type symbolTable struct {
	symbols     []elf.Symbol
	numbers     map[string]uint32
	firstExport int
	buckets     uint32
}

func newSymbolTable(r *relocatable) *symbolTable {
	t := &symbolTable{symbols: []elf.Symbol{{}}, numbers: map[string]uint32{}}
	add := func(s elf.Symbol) {
		if t.numbers[s.Name] == 0 {
			t.numbers[s.Name], t.symbols = uint32(len(t.symbols)), append(t.symbols, s)
		}
	}
	for _, u := range r.uses {
		if s := r.symbols[u.symbol]; s.Section == elf.SHN_UNDEF {
			add(s)
		}
	}
	t.firstExport = len(t.symbols)
	var exports []elf.Symbol
	for i, s := range r.symbols {
		if s.Section != elf.SHN_UNDEF && r.isDynamic(uint32(i)) {
			exports = append(exports, s)
		}
	}
	t.buckets = uint32(len(exports)/2 + 1)
	slices.SortStableFunc(exports, func(a, b elf.Symbol) int { return cmp.Compare(t.bucket(a), t.bucket(b)) })
	for _, s := range exports {
		add(s)
	}
	return t
}

func gnuHash(name string) uint32 {
	h := uint32(5381)
	for _, c := range []byte(name) {
		h = h*33 + uint32(c)
	}
	return h
}

func (t *symbolTable) bucket(s elf.Symbol) uint32 { return gnuHash(s.Name) % t.buckets }

// hashSection is .gnu.hash. Its Bloom filter lets a search for a symbol pass quickly over hundreds of cells.
func (t *symbolTable) hashSection() []byte {
	const filterWords, secondBitShift, wordBits = 16, 6, 64
	exports := t.symbols[t.firstExport:]
	filter, buckets, chain := make([]uint64, filterWords), make([]uint32, t.buckets), make([]uint32, len(exports))
	for i, s := range exports {
		h, bucket := gnuHash(s.Name), t.bucket(s)
		filter[h/wordBits%filterWords] |= 1<<(h%wordBits) | 1<<(h>>secondBitShift%wordBits)
		buckets[bucket] = cmp.Or(buckets[bucket], uint32(t.firstExport+i))
		if chain[i] = h &^ 1; i+1 == len(exports) || t.bucket(exports[i+1]) != bucket {
			chain[i] |= 1 // the bucket's last
		}
	}
	return slices.Concat(encode([]uint32{t.buckets, uint32(t.firstExport), filterWords, secondBitShift}), encode(filter), encode(buckets), encode(chain))
}

// stringTable is ELF's list of names.
type stringTable []byte

func (t *stringTable) add(name string) uint32 {
	offset := len(*t)
	*t = append(append(*t, name...), 0)
	return uint32(offset)
}
