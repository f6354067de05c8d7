package thin

import (
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// Plugins are linked and run by the engine's tests, all of which fail if a cell falls back on the full link.

func TestUnsupported(t *testing.T) {
	for platform, want := range map[string]bool{
		"linux amd64 go1.26.8": true, "linux amd64 go1.27.0": true, "linux amd64 go1.27rc1": false, "linux amd64 go1.28.0": false,
		"linux amd64 devel": false, "linux arm64 go1.26.8": false, "darwin amd64 go1.26.8": false,
	} {
		f := strings.Fields(platform)
		if err := Unsupported(f[0], f[1], f[2]); (err == nil) != want {
			t.Errorf("%s: %v", platform, err)
		}
	}
}

func compile(tb testing.TB) []byte {
	dir := tb.TempDir()
	const code = "package p\nvar Table = map[string]*int{}\nfunc Count(s string) int { return len(s + s) }\n"
	if err := os.WriteFile(filepath.Join(dir, "p.go"), []byte(code), 0o644); err != nil {
		tb.Fatal(err)
	}
	cmd := exec.Command("go", "tool", "compile", "-p", "p", "-pack", "-dwarf=false", CompilerFlag, "-o", "p.a", "p.go")
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		tb.Fatalf("%v\n%s", err, out)
	}
	archive, err := os.ReadFile(filepath.Join(dir, "p.a"))
	if err != nil {
		tb.Fatal(err)
	}
	return archive
}

func TestObjectIsWrittenAsGoReadsIt(t *testing.T) {
	original := compile(t)
	objects, err := readArchive(original)
	if err != nil {
		t.Fatal(err)
	}
	decoded := objects[0].decode()
	written := appendObjects([]byte(archiveMagic), decoded)
	if again, err := readArchive(written); err != nil || !reflect.DeepEqual(again[0].decode(), decoded) {
		t.Errorf("the object reads differently once written; %v", err)
	}
	symbols := func(archive []byte) (names []string) {
		path := filepath.Join(t.TempDir(), "p.a")
		if err := os.WriteFile(path, archive, 0o644); err != nil {
			t.Fatal(err)
		}
		out, err := exec.Command("go", "tool", "nm", "-size", path).CombinedOutput()
		if err != nil || !strings.Contains(string(out), "T p.Count") {
			t.Fatalf("%v\n%s", err, out)
		}
		for line := range strings.Lines(string(out)) {
			if fields := strings.Fields(line); len(fields) > 3 {
				names = append(names, strings.Join(fields[1:], " ")) // without the place in the file
			}
		}
		return names
	}
	if got, want := symbols(written), symbols(original); !reflect.DeepEqual(got, want) {
		t.Errorf("go tool nm lists\n%q\nand not\n%q", got, want)
	}
}

// FuzzArchive checks that a damaged file is an error, after which a cell falls back, and never ends the kernel.
func FuzzArchive(f *testing.F) {
	good := compile(f)
	f.Add(good)
	f.Add(good[:len(good)/2])
	f.Fuzz(func(t *testing.T, archive []byte) {
		l := NewLinker(nil)
		for _, path := range []string{"runtime", "runtime/cgo"} {
			if err := l.Add(Package{path, good}); err != nil {
				t.Fatal(err)
			}
		}
		p := Package{"p", archive}
		_ = guard(func() error { _, err := l.detached([]Package{p}); return err })
		if whole, err := KeepWhole(p, []Package{p}); err == nil && len(whole) <= len(archive) {
			t.Error("nothing was added to the archive")
		}
	})
}
