package toolchain

import (
	"debug/macho"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

func TestEachProgramForMacOSHasItsOwnUUID(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles the runtime for another platform")
	}
	t.Setenv("CGO_ENABLED", "0")
	dir := t.TempDir()
	g, err := Find(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	g.GOHOSTOS, g.GOHOSTARCH = "darwin", "arm64"
	g.settings += "for macOS"
	w, err := g.Open(t.Context(), testenv.Source(), dir)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	b, err := w.NewBuilder(Executable)
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()

	const loadUUID = 0x1b
	uuids := map[[16]byte]bool{}
	for _, body := range []string{"", "println()"} {
		if err := b.Compile(t.Context(), Source{Path: "main", Files: []string{"package main\nfunc main() {" + body + "}"}}); err != nil {
			t.Fatal(err)
		}
		path, err := b.Link(t.Context(), "main")
		if err != nil {
			t.Fatal(err)
		}
		program, err := macho.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, load := range program.Loads {
			if raw := load.Raw(); program.ByteOrder.Uint32(raw) == loadUUID {
				uuids[[16]byte(raw[8:])] = true
			}
		}
		program.Close()
	}
	if len(uuids) != 2 || uuids[[16]byte{}] {
		t.Errorf("two programs have the UUIDs %v", uuids)
	}
}
