package toolchain

import (
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyAbandonedFoldersAreCleared(t *testing.T) {
	parent := t.TempDir()
	folder := func() *tempDir {
		temp, err := newTempDir(parent)
		if err == nil {
			err = writeFile(filepath.Join(temp.dir, "_build", "cell.a"), "")
		}
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(temp.remove)
		return temp
	}
	live, restored, killed, elsewhere := folder(), folder(), folder(), folder()
	_ = killed.owner.Close()
	_, _ = elsewhere.owner.WriteString(".another-host")
	_ = elsewhere.owner.Close()
	_ = os.RemoveAll(restored.dir)
	users := filepath.Join(parent, "tandem-2024", "paper.md")
	for _, err := range []error{restored.restore(), writeFile(users, "")} {
		if err != nil {
			t.Fatal(err)
		}
	}
	folder()
	for path, want := range map[string]bool{live.dir: true, restored.dir: true, elsewhere.dir: true, users: true, killed.dir: false} {
		if present(path) != want {
			t.Errorf("%s: present is %t", path, !want)
		}
	}
}
