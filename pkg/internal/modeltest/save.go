package modeltest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Saves checks that each picture is saved in the format that the file's name asks for.
func Saves(t *testing.T, pictures ...interface{ Save(path string) error }) {
	t.Helper()
	for _, picture := range pictures {
		for name, start := range map[string]string{"a.svg": "<svg", "a.PNG": "\x89PNG", "a.pdf": "%PDF"} {
			path := filepath.Join(t.TempDir(), name)
			if err := picture.Save(path); err != nil {
				t.Errorf("%T: %v", picture, err)
			} else if saved := Must(os.ReadFile(path)); !strings.HasPrefix(string(saved), start) {
				t.Errorf("%T as %s starts with %.10q", picture, name, saved)
			}
		}
	}
}
