//go:build unix

package files_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/pkg/files"
)

func TestWriteRespectsTheUmask(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0))
	for umask, want := range map[int]fs.FileMode{0o077: 0o600, 0o022: 0o644, 0o002: 0o664} {
		path := filepath.Join(t.TempDir(), "page.html")
		for _, umask := range []int{umask, 0o077, 0} { // later ones do not change an existing file
			syscall.Umask(umask)
			if err := files.Write(path, nil); err != nil {
				t.Fatal(err)
			}
			if info, err := os.Stat(path); err != nil || info.Mode() != want {
				t.Errorf("umask %03o: got %v, %v; want %v", umask, info, err, want)
			}
		}
	}
}

func TestWriteClearsWhatAKilledWriterLeft(t *testing.T) {
	dir, long := t.TempDir(), time.Now().Add(-time.Hour)
	kept := map[string]bool{".tandem-1.tmp": false, ".tandem-2.tmp": true, "old.tmp": true}
	for name := range kept {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o666); err != nil {
			t.Fatal(err)
		}
		if name != ".tandem-2.tmp" { // which is still being written
			_ = os.Chtimes(filepath.Join(dir, name), long, long)
		}
	}
	if err := files.Write(filepath.Join(dir, "page.html"), nil); err != nil {
		t.Fatal(err)
	}
	for name, want := range kept {
		if _, err := os.Stat(filepath.Join(dir, name)); (err == nil) != want {
			t.Errorf("%s: %v, want it kept: %t", name, err, want)
		}
	}
}
