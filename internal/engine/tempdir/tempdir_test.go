package tempdir

import (
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyAbandonedFoldersAreCleared(t *testing.T) {
	parent := t.TempDir()
	folder := func() *Dir {
		temp, err := New(parent)
		if err == nil {
			err = os.MkdirAll(filepath.Join(temp.Path, "_build", "probe"), 0o700)
		}
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(temp.Remove)
		return temp
	}
	live, restored, killed, elsewhere := folder(), folder(), folder(), folder()
	_ = killed.owner.Close()
	_, _ = elsewhere.owner.WriteString(".another-host")
	_ = elsewhere.owner.Close()
	_ = os.RemoveAll(restored.Path)
	users := filepath.Join(parent, "tandem-2024", "papers")
	for _, err := range []error{restored.Restore(), os.MkdirAll(users, 0o700)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	folder()
	for path, want := range map[string]bool{live.Path: true, restored.Path: true, elsewhere.Path: true, users: true, killed.Path: false} {
		if _, err := os.Stat(path); (err == nil) != want {
			t.Errorf("%s: present is %t", path, !want)
		}
	}
}
