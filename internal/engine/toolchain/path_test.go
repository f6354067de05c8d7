//go:build unix

package toolchain

import (
	"os"
	"path/filepath"
	"testing"
)

func TestMendPath(t *testing.T) {
	installGo := func() (goroot string) {
		goroot = t.TempDir()
		if err := install("/bin/sh", filepath.Join(goroot, "bin", "go")); err != nil {
			t.Fatal(err)
		}
		return goroot
	}
	recorded, usual, empty := installGo(), installGo(), t.TempDir()
	defer func(was []string) { usualFolders = was }(usualFolders)
	usualFolders = []string{empty, usual + "/bin"}
	for _, c := range []struct{ path, goroot, want string }{
		{usual + "/bin", recorded, usual + "/bin"},
		{empty, recorded, empty + ":" + recorded + "/bin"},
		{"", recorded, recorded + "/bin"},
		{empty, empty, empty + ":" + usual + "/bin"},
	} {
		t.Setenv("PATH", c.path)
		if MendPath(c.goroot); os.Getenv("PATH") != c.want {
			t.Errorf("%+v: got %s", c, os.Getenv("PATH"))
		}
	}
}
