package project

import (
	"os"
	"path/filepath"
	"strings"
)

// Manifest is the file in which an output folder lists what was written there.
const Manifest = ".tandem-book"

// IsOutput reports whether a folder holds an edition of a book.
func IsOutput(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, Manifest))
	return err == nil
}

// Text joins those of some files of settings that exist.
func Text(paths []string) string {
	var text strings.Builder
	for _, path := range paths {
		content, _ := os.ReadFile(path)
		text.Write(content)
	}
	return text.String()
}
