package thin

import (
	"debug/elf"
	"encoding/binary"
	"fmt"
)

const (
	pageSize = 4096
	wordSize = 8
)

// section is a part of the shared object. Its address is also its offset in the file.
type section struct {
	elf.Section64
	name    string
	content []byte
}

// sharedFile does the C linker's job, for one relocatable file.
type sharedFile struct {
	*relocatable
	table    *symbolTable
	sections []*section
	copies   map[elf.SectionIndex]int // where the relocatable's sections are among those
	end      uint64

	globalTable *section // the GOT
	entries     map[uint32]uint64
	relocations []elf.Rela64
}

func encode[T any](fixedSize T) []byte {
	b, _ := binary.Append(nil, le, fixedSize)
	return b
}

func alignUp(n, to uint64) uint64 { return (n + to - 1) / to * to }

// sharedObject links a relocatable file.
func sharedObject(data []byte) ([]byte, error) {
	r, err := readRelocatable(data)
	if err != nil {
		return nil, err
	}
	const segments, dynamicTags = 4, 12
	f := &sharedFile{
		relocatable: r, table: newSymbolTable(r), sections: []*section{{}}, copies: map[elf.SectionIndex]int{}, entries: map[uint32]uint64{},
		end: uint64(binary.Size(elf.Header64{}) + segments*binary.Size(elf.Prog64{})),
	}
	pointers := f.assignEntries()
	var names stringTable
	symbols := make([]elf.Sym64, len(f.table.symbols))
	for i, s := range f.table.symbols {
		symbols[i] = elf.Sym64{Name: names.add(s.Name), Info: s.Info, Size: s.Size}
	}

	const namesNumber, symbolsNumber = 1, 2
	nameSection := f.add(".dynstr", elf.SHT_STRTAB, 0, names)
	symbolSection := f.add(".dynsym", elf.SHT_DYNSYM, 0, encode(symbols))
	hashSection := f.add(".gnu.hash", elf.SHT_GNU_HASH, 0, f.table.hashSection())
	relocationSection := f.add(".rela.dyn", elf.SHT_RELA, 0, make([]byte, pointers*relaSize))
	symbolSection.Link, symbolSection.Info, symbolSection.Entsize = namesNumber, 1, elf.Sym64Size
	hashSection.Link, relocationSection.Link, relocationSection.Entsize = symbolsNumber, symbolsNumber, uint64(relaSize)
	f.copySections(func(s *elf.Section) bool { return s.Flags&elf.SHF_WRITE == 0 })
	codeEnd := f.end

	f.end = alignUp(f.end, pageSize)
	dynamic := f.add(".dynamic", elf.SHT_DYNAMIC, elf.SHF_WRITE, encode(make([]elf.Dyn64, dynamicTags)))
	dynamic.Link = namesNumber
	f.globalTable = f.add(".got", elf.SHT_PROGBITS, elf.SHF_WRITE, make([]byte, len(f.entries)*wordSize))
	f.copySections(func(s *elf.Section) bool { return s.Flags&elf.SHF_WRITE != 0 && s.Type != elf.SHT_NOBITS })
	dataEnd := f.end
	f.copySections(func(s *elf.Section) bool { return s.Type == elf.SHT_NOBITS })

	if err := f.relocate(); err != nil {
		return nil, err
	}
	for i := f.table.firstExport; i < len(symbols); i++ {
		s := f.table.symbols[i]
		symbols[i].Shndx, symbols[i].Value = uint16(f.copies[s.Section]), f.address(s)
	}
	start := f.find(".init_array")
	symbolSection.content, relocationSection.content = encode(symbols), encode(f.relocations)
	dynamic.content = encode([dynamicTags]elf.Dyn64{
		tag(elf.DT_STRTAB, nameSection.Addr), tag(elf.DT_STRSZ, nameSection.Size), tag(elf.DT_SYMTAB, symbolSection.Addr), tag(elf.DT_SYMENT, elf.Sym64Size),
		tag(elf.DT_GNU_HASH, hashSection.Addr), tag(elf.DT_RELA, relocationSection.Addr), tag(elf.DT_RELASZ, relocationSection.Size), tag(elf.DT_RELAENT, uint64(relaSize)),
		tag(elf.DT_INIT_ARRAY, start.Addr), tag(elf.DT_INIT_ARRAYSZ, start.Size), tag(elf.DT_FLAGS_1, uint64(elf.DF_1_NOW|elf.DF_1_NODELETE)), tag(elf.DT_NULL, 0),
	})
	return f.write(dataEnd, []elf.Prog64{
		segment(elf.PT_LOAD, elf.PF_R|elf.PF_X, 0, codeEnd, codeEnd, pageSize),
		segment(elf.PT_LOAD, elf.PF_R|elf.PF_W, dynamic.Addr, dataEnd, f.end+wordSize, pageSize), // the runtime's end is inside it too
		segment(elf.PT_DYNAMIC, elf.PF_R|elf.PF_W, dynamic.Addr, dynamic.Addr+dynamic.Size, dynamic.Addr+dynamic.Size, wordSize),
		segment(elf.PT_GNU_STACK, elf.PF_R|elf.PF_W, 0, 0, 0, wordSize),
	}), nil
}

func tag(t elf.DynTag, value uint64) elf.Dyn64 { return elf.Dyn64{Tag: int64(t), Val: value} }

func segment(kind elf.ProgType, flags elf.ProgFlag, start, fileEnd, memoryEnd, align uint64) elf.Prog64 {
	return elf.Prog64{Type: uint32(kind), Flags: uint32(flags), Off: start, Vaddr: start, Paddr: start, Filesz: fileEnd - start, Memsz: memoryEnd - start, Align: align}
}

func (f *sharedFile) place(s *section) *section {
	s.Addr = alignUp(f.end, s.Addralign)
	s.Off, f.end, f.sections = s.Addr, s.Addr+s.Size, append(f.sections, s)
	return s
}

func (f *sharedFile) add(name string, kind elf.SectionType, flags elf.SectionFlag, content []byte) *section {
	return f.place(&section{elf.Section64{Type: uint32(kind), Flags: uint64(flags | elf.SHF_ALLOC), Size: uint64(len(content)), Addralign: wordSize}, name, content})
}

func (f *sharedFile) copySections(match func(*elf.Section) bool) {
	for i, s := range f.Sections {
		if s.Flags&elf.SHF_ALLOC == 0 || s.Flags&elf.SHF_TLS != 0 || !match(s) {
			continue
		}
		f.copies[elf.SectionIndex(i)] = len(f.sections)
		copied := f.place(&section{Section64: elf.Section64{Type: uint32(s.Type), Flags: uint64(s.Flags), Size: s.Size, Addralign: max(s.Addralign, 1)}, name: s.Name})
		if s.Type != elf.SHT_NOBITS {
			copied.content = f.content(s)
		}
	}
}

func (f *sharedFile) find(name string) *section {
	for _, s := range f.sections {
		if s.name == name {
			return s
		}
	}
	panic("the linker has written no " + name)
}

func (f *sharedFile) address(s elf.Symbol) uint64 {
	i, ok := f.copies[s.Section]
	if !ok {
		panic(s.Name + " is in no loaded section")
	}
	return f.sections[i].Addr + s.Value
}

func usesGlobalTable(kind elf.R_X86_64) bool {
	return kind == elf.R_X86_64_GOTPCREL || kind == elf.R_X86_64_GOTTPOFF
}

// assignEntries gives symbols their places in the GOT, and counts the words that the dynamic linker must fill.
func (f *sharedFile) assignEntries() (pointers int) {
	for _, u := range f.uses {
		if _, has := f.entries[u.symbol]; !has && usesGlobalTable(u.kind) {
			f.entries[u.symbol] = uint64(len(f.entries) * wordSize)
		} else if u.kind == elf.R_X86_64_64 {
			pointers++
		}
	}
	return pointers + len(f.entries)
}

// relocate settles the distances within the file, and leaves the addresses to the dynamic linker.
func (f *sharedFile) relocate() error {
	filled := map[uint32]bool{}
	for _, u := range f.uses {
		s, in := f.symbols[u.symbol], f.sections[f.copies[u.section]]
		var target uint64
		switch {
		case u.kind == elf.R_X86_64_64 && in.Flags&uint64(elf.SHF_WRITE) != 0:
			f.pointer(in.Addr+u.offset, u.symbol, u.addend)
			continue
		case usesGlobalTable(u.kind):
			if target = f.globalTable.Addr + f.entries[u.symbol]; !filled[u.symbol] {
				filled[u.symbol] = true
				f.pointer(target, u.symbol, 0)
			}
		case (u.kind == elf.R_X86_64_PC32 || u.kind == elf.R_X86_64_PLT32) && s.Section != elf.SHN_UNDEF:
			target = f.address(s)
		default:
			return fmt.Errorf("%s has a relocation of type %v to %s", in.name, u.kind, s.Name)
		}
		le.PutUint32(in.content[u.offset:], uint32(target-(in.Addr+u.offset)+uint64(u.addend)))
	}
	return nil
}

func (f *sharedFile) pointer(at uint64, symbol uint32, addend int64) {
	s := f.symbols[symbol]
	kind, number := elf.R_X86_64_64, f.table.numbers[s.Name]
	if elf.ST_TYPE(s.Info) == elf.STT_TLS {
		kind = elf.R_X86_64_TPOFF64
	} else if !f.isDynamic(symbol) {
		kind, number, addend = elf.R_X86_64_RELATIVE, 0, int64(f.address(s))+addend
	}
	f.relocations = append(f.relocations, elf.Rela64{Off: at, Info: elf.R_INFO(number, uint32(kind)), Addend: addend})
}

// write puts the headers around the sections. The dynamic linker needs no list of those, but the worker reads it.
func (f *sharedFile) write(size uint64, segments []elf.Prog64) []byte {
	file := make([]byte, size)
	var names stringTable
	var headers []elf.Section64
	for _, s := range f.sections {
		if s.content != nil {
			copy(file[s.Off:], s.content)
		}
		s.Name = names.add(s.name)
		headers = append(headers, s.Section64)
	}
	own := names.add(".shstrtab")
	headers = append(headers, elf.Section64{Name: own, Type: uint32(elf.SHT_STRTAB), Off: size, Size: uint64(len(names)), Addralign: 1})
	file = append(file, names...)
	file = append(file, make([]byte, -len(file)&(wordSize-1))...)
	header := elf.Header64{
		Type: uint16(elf.ET_DYN), Machine: uint16(elf.EM_X86_64), Version: uint32(elf.EV_CURRENT),
		Ehsize: uint16(binary.Size(elf.Header64{})), Phoff: uint64(binary.Size(elf.Header64{})),
		Phentsize: uint16(binary.Size(elf.Prog64{})), Phnum: uint16(len(segments)),
		Shoff: uint64(len(file)), Shentsize: uint16(binary.Size(elf.Section64{})), Shnum: uint16(len(headers)), Shstrndx: uint16(len(headers) - 1),
	}
	copy(header.Ident[:], f.data) // the class, byte order and version are the relocatable's
	copy(file, append(encode(header), encode(segments)...))
	return append(file, encode(headers)...)
}
