package complete

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const mostFiles = 1000

// Files completes a file's name, which is relative to dir unless it starts with / or ~/.
// The candidates replace its last part, whose length it also returns. Folders end in a slash.
func Files(dir, typed string, foldersOnly bool) (candidates []Candidate, replaced int) {
	folder, prefix := filepath.Split(typed)
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(folder, "~/") {
		folder = filepath.Join(home, folder[1:])
	} else if !filepath.IsAbs(folder) {
		folder = filepath.Join(dir, folder)
	}
	entries, _ := os.ReadDir(folder) // what cannot be read has no candidates
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, prefix) || prefix == "" && name[0] == '.' || len(candidates) == mostFiles {
			continue
		}
		if info, err := os.Stat(filepath.Join(folder, name)); err == nil && info.IsDir() {
			candidates = append(candidates, Candidate{Name: name + "/", Kind: "path"})
		} else if !foldersOnly {
			candidates = append(candidates, Candidate{Name: name, Kind: "path"})
		}
	}
	return candidates, len(prefix)
}

var inImportPath = regexp.MustCompile(`\bimport\s*(?:\((?:[^)"]*"[^"\n]*")*[^)"]*|[\w.]+\s*)?"([^"\n]*)$`)

// ImportPath is what has been typed of one, if code ends inside it.
func ImportPath(code string) (typed string, ok bool) {
	if match := inImportPath.FindStringSubmatch(code); match != nil {
		return match[1], true
	}
	return "", false
}

// Imports picks the paths that start as typed. If there are none, it picks those with a later part that does.
func Imports(paths []string, typed string) (candidates []Candidate) {
	paths = slices.Compact(slices.Sorted(slices.Values(paths)))
	for _, matches := range []func(path string) bool{
		func(path string) bool { return strings.HasPrefix(path, typed) },
		func(path string) bool { return strings.Contains(path, "/"+typed) },
	} {
		for _, path := range paths {
			if matches(path) {
				candidates = append(candidates, Candidate{Name: path, Kind: "module"})
			}
		}
		if candidates != nil {
			break
		}
	}
	return candidates
}
