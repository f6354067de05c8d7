package preview

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// watch watches a folder, and remembers which one had the name.
func (w *watcher) watch(dir string) error {
	if _, known := w.folders[dir]; !known {
		w.folders[dir], _ = os.Stat(dir)
	}
	return w.Add(dir)
}

// watchFolderOf watches the folder that a file is really in, or will be.
func (w *watcher) watchFolderOf(path string) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	_ = w.watch(filepath.Dir(path)) // rewatch finds one that is made later
}

// rewatch reports whether a folder has been made, removed or replaced, as by a checkout or a sync, and watches the new one.
func (w *watcher) rewatch() bool {
	watched, changed := map[string]bool{}, false
	for _, dir := range w.WatchList() {
		watched[dir] = true
	}
	for dir, old := range w.folders {
		now, _ := os.Stat(dir)
		if now == nil && old == nil {
			continue
		}
		if now != nil && old != nil && os.SameFile(old, now) {
			// A new folder may have the number of the old, whose watch has ended.
			changed = !watched[dir] && w.Add(dir) == nil && slices.Contains(w.WatchList(), dir) || changed
			continue
		}
		_ = w.Remove(dir) // which may have ended by itself
		_ = w.Add(dir)    // and the new one may be missing
		w.folders[dir], changed = now, true
	}
	here, _ := os.Stat(".")
	if named, err := os.Stat(w.workDir); err == nil && (here == nil || !os.SameFile(here, named)) {
		changed = os.Chdir(w.workDir) == nil || changed // or relative paths would lead into the old folder
	}
	return changed
}

var (
	// literals matches strings with commas between them, as in a call of filepath.Join.
	literals = regexp.MustCompile("(?:(?:\"[^\"\n]*\"|`[^`\n]*`)\\s*,?\\s*)+")
	literal  = regexp.MustCompile("\"[^\"\n]*\"|`[^`\n]*`")
	verb     = regexp.MustCompile(`%[-+0-9.]*[a-z]`)
	device   = regexp.MustCompile(`^/(dev|proc|sys)(/|$)`)
)

// namedOutside gives a pattern for each string in some code that could be a path that leaves dir.
func namedOutside(code, dir string) []string {
	const mostJoined = 6
	var patterns []string
	for _, list := range literals.FindAllString(code, -1) {
		parts := literal.FindAllString(list, -1)
		for i, part := range parts {
			parts[i] = verb.ReplaceAllString(strings.ReplaceAll(part[1:len(part)-1], `\\`, `\`), "*")
		}
		for i := range parts {
			for end := i + 1; end <= min(len(parts), i+mostJoined); end++ {
				path := filepath.Join(parts[i:end]...)
				if !filepath.IsAbs(path) {
					path = filepath.Join(dir, path)
				}
				// A folder above, or all that is in one, has much that is no data.
				above, _ := filepath.Rel(strings.TrimRight(path, "*"), dir)
				if below, _ := filepath.Rel(dir, path); !filepath.IsLocal(below) && !filepath.IsLocal(above) && !device.MatchString(path) {
					patterns = append(patterns, path)
				}
			}
		}
	}
	slices.Sort(patterns)
	return slices.Compact(patterns)
}
