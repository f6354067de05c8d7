package thin

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"slices"
	"strings"
)

// relocatable is the ELF file that Go's linker leaves for the C linker.
type relocatable struct {
	*elf.File
	data    []byte
	symbols []elf.Symbol // by their numbers; a stand-in is undefined
	uses    []use
}

// use is a relocation.
type use struct {
	section elf.SectionIndex
	offset  uint64
	kind    elf.R_X86_64
	symbol  uint32
	addend  int64
}

// localPrefix starts the second name that Go's linker gives each function, for use within its plugin.
const localPrefix = "local."

// moduleSymbol is the record through which the runtime learns of a plugin.
const moduleSymbol = "local.moduledata"

var relaSize = binary.Size(elf.Rela64{})

func readRelocatable(data []byte) (*relocatable, error) {
	file, err := elf.NewFile(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	symbols, err := file.Symbols()
	if err != nil {
		return nil, err
	}
	r := &relocatable{File: file, data: data, symbols: append([]elf.Symbol{{}}, symbols...)}
	for i := range r.symbols {
		// The thread's pointer to its goroutine must be the worker's.
		if s := &r.symbols[i]; r.isStandIn(s) || elf.ST_TYPE(s.Info) == elf.STT_TLS {
			*s = elf.Symbol{Name: strings.TrimPrefix(s.Name, localPrefix), Info: elf.ST_INFO(elf.STB_GLOBAL, elf.ST_TYPE(s.Info))}
		}
	}
	module := symbols[slices.IndexFunc(symbols, func(s elf.Symbol) bool { return s.Name == moduleSymbol })]
	for _, s := range file.Sections {
		if s.Type != elf.SHT_RELA || file.Sections[s.Info].Flags&elf.SHF_ALLOC == 0 {
			continue
		}
		for b := range slices.Chunk(r.content(s), relaSize) {
			offset, info, addend := le.Uint64(b), le.Uint64(b[8:]), int64(le.Uint64(b[16:]))
			u := use{elf.SectionIndex(s.Info), offset, elf.R_X86_64(elf.R_TYPE64(info)), elf.R_SYM64(info), addend}
			// The bounds of the plugin's code are given as its first and last function, which may be stand-ins.
			if s := symbols[u.symbol-1]; u.section == module.Section && u.offset-module.Value < module.Size && elf.ST_TYPE(s.Info) == elf.STT_FUNC {
				u.symbol, r.symbols = uint32(len(r.symbols)), append(r.symbols, s)
			}
			r.uses = append(r.uses, u)
		}
	}
	return r, nil
}

func (r *relocatable) content(s *elf.Section) []byte { return r.data[s.Offset:][:s.Size] }

func (r *relocatable) isStandIn(s *elf.Symbol) bool {
	if s.Section == elf.SHN_UNDEF || s.Section >= elf.SHN_LORESERVE || r.Sections[s.Section].Type != elf.SHT_PROGBITS {
		return false
	}
	content := r.content(r.Sections[s.Section])[s.Value:][:s.Size]
	if elf.ST_TYPE(s.Info) == elf.STT_FUNC {
		return len(content) >= len(jump)+distanceSize && bytes.HasPrefix(content, []byte(jump)) && bytes.HasPrefix(content[len(jump)+distanceSize:], []byte(mark))
	}
	return r.Sections[s.Section].Name == ".noptrdata" && string(content) == mark
}

// isDynamic reports whether the dynamic linker decides what a symbol means. It gives
// the first definition in the process, which keeps each type to one descriptor.
func (r *relocatable) isDynamic(symbol uint32) bool {
	s := r.symbols[symbol]
	return elf.ST_BIND(s.Info) != elf.STB_LOCAL && elf.ST_VISIBILITY(s.Other) == elf.STV_DEFAULT
}
