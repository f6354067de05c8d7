//go:build cgo

package plugins

import (
	"debug/elf"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/worker/heap"
)

// image is a plugin that the dynamic linker has loaded, and Go has not yet seen.
type image struct {
	file *elf.File
	base unsafe.Pointer
	size uintptr
	// types and tables are the words in it that point to descriptors and to method tables.
	types, tables []*unsafe.Pointer
}

func (l *Loader) prepare(path string) error {
	file, err := elf.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	m := &image{file: file}
	if m.base, err = mapLibrary(path); err != nil {
		return err
	}
	for _, segment := range file.Progs {
		m.size = max(m.size, uintptr(segment.Vaddr+segment.Memsz))
	}
	for _, name := range []string{".data", ".bss"} {
		if section := file.Section(name); section != nil {
			l.globals = append(l.globals, heap.Region{Start: unsafe.Add(m.base, section.Addr), Size: uintptr(section.Size)})
		}
	}
	err = m.findReferences()
	if first := l.loaded == 0; err == nil && first && (len(m.tables) == 0 || len(m.types) == 0) { // it has the runtime, which has both
		err = errors.New("this Go names its symbols in a way that Tandem does not know")
	}
	if err == nil {
		err = m.whileWritable(m.unify)
	}
	if err != nil {
		return fmt.Errorf("its types cannot be matched with those of earlier cells: %w", err)
	}
	return nil
}

func (m *image) holds(p unsafe.Pointer) bool { return uintptr(p)-uintptr(m.base) < m.size }

// findReferences reads the relocations. Every use of a descriptor or a table has one, since
// the dynamic linker must be able to substitute an earlier plugin's.
func (m *image) findReferences() error {
	symbols, err := m.file.DynamicSymbols()
	if err != nil {
		return err
	}
	section := m.file.Section(".rela.dyn")
	if section == nil || m.file.Class != elf.ELFCLASS64 {
		return errors.New("it is not 64-bit code with relocations")
	}
	data, err := section.Data()
	if err != nil {
		return err
	}
	for _, r := range unsafe.Slice((*elf.Rela64)(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data))/unsafe.Sizeof(elf.Rela64{})) {
		index := elf.R_SYM64(r.Info)
		if index == 0 || r.Addend != 0 {
			continue
		}
		word := (*unsafe.Pointer)(unsafe.Add(m.base, r.Off))
		switch symbol := symbols[index-1]; { // the list leaves out the null symbol
		case elf.ST_TYPE(symbol.Info) != elf.STT_OBJECT:
		case strings.HasPrefix(symbol.Name, "go:itab."):
			m.tables = append(m.tables, word)
		case strings.HasPrefix(symbol.Name, "type:") && !strings.HasPrefix(symbol.Name, "type:.") && symbol.Name != "type:*":
			m.types = append(m.types, word)
		}
	}
	return nil
}

// whileWritable lifts the protection that the dynamic linker has put on relocated data.
func (m *image) whileWritable(change func() error) error {
	page := uint64(os.Getpagesize())
	protect := func(how int) error {
		for _, segment := range m.file.Progs {
			from, to := segment.Vaddr&^(page-1), (segment.Vaddr+segment.Memsz)&^(page-1)
			if segment.Type == elf.PT_GNU_RELRO && from < to {
				return syscall.Mprotect(unsafe.Slice((*byte)(unsafe.Add(m.base, from)), to-from), how)
			}
		}
		return nil
	}
	if err := protect(syscall.PROT_READ | syscall.PROT_WRITE); err != nil {
		return err
	}
	return errors.Join(change(), protect(syscall.PROT_READ))
}
