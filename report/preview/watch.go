package preview

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fsnotify/fsnotify"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report"
)

// maxEntries keeps a document in a home folder from having all of it watched.
const maxEntries = 10_000

// stamp tells the versions of a file apart.
type stamp struct{ size, modified int64 }

// watcher knows which files the page is made from, and which the cells may read.
type watcher struct {
	*fsnotify.Watcher
	dir      string
	log      io.Writer
	warned   bool
	inputs   map[string]bool
	packages map[string]bool // the folders of the user's own Go packages
	code     string
	// outside has the patterns for what the code names beyond the folder.
	outside []string
	// folders has what each watched folder was when the watch began, or nil if it was missing.
	folders map[string]fs.FileInfo
	// workDir is the name that the working directory had at the start.
	workDir string
	// data is as it was when the last run started or, once that has finished, ended.
	data map[string]stamp
	// steady has the files that the last whole run left alone. If one of them changes
	// during a run, that is taken for the user's doing; any other, for the cells'.
	steady map[string]bool
}

func newWatcher(path string, log io.Writer) (*watcher, error) {
	dir, err := filepath.EvalSymlinks(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	w := &watcher{Watcher: events, dir: absolute(dir), log: log, inputs: map[string]bool{}, packages: map[string]bool{}, folders: map[string]fs.FileInfo{}}
	w.workDir, _ = os.Getwd() // without one, there is none to return to
	w.watchInputs([]string{path})
	return w, nil
}

// absolute also resolves links among the folders, since events come under the first name that a folder was watched by.
func absolute(path string) string {
	path, _ = filepath.Abs(path)
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(dir, filepath.Base(path))
	}
	return path
}

// watchInputs watches folders, not files, because editors save by renaming a new file over the old.
func (w *watcher) watchInputs(paths []string) {
	for _, path := range paths {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			w.watchInput(absolute(target))
		}
		w.watchInput(absolute(path))
	}
}

func (w *watcher) watchInput(path string) {
	w.inputs[path] = true
	if dir := filepath.Dir(path); os.IsNotExist(w.watch(dir)) && dir != path {
		w.watchInput(dir) // wait for the folder to be made
	}
}

func (w *watcher) isInput(path string) bool { return w.inputs[path] }

// notData has the endings of what is prose, style, output or an editor's own.
var notData = strings.Fields(".md .qmd .markdown .ipynb .html .bib .csl .css .svg .png .jpg .jpeg .gif .webp .pdf .log .out .tmp .bak .swp ~ #")

func (w *watcher) isData(name string) bool {
	lower := strings.ToLower(name)
	isSettings := strings.HasPrefix(name, "_") && (strings.HasSuffix(lower, ".yml") || strings.HasSuffix(lower, ".yaml"))
	return strings.Contains(w.code, name) ||
		!isSettings && !strings.HasPrefix(name, ".") && !slices.ContainsFunc(notData, func(ending string) bool { return strings.HasSuffix(lower, ending) })
}

// survey stamps the data files, nearest first, and watches their folders.
func (w *watcher) survey() map[string]stamp {
	var own []fs.FileInfo // a log of this very command is no data
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil {
			own = append(own, info)
		}
	}
	stamps, entries := map[string]stamp{}, 0
	record := func(path string) {
		info, err := os.Stat(path)
		if err != nil || slices.ContainsFunc(own, func(o fs.FileInfo) bool { return os.SameFile(o, info) }) {
			return
		}
		stamps[path] = stamp{info.Size(), info.ModTime().UnixNano()}
	}
	visit := func(dir string) (below []string) {
		if err := w.watch(dir); err != nil && !os.IsNotExist(err) && !os.IsPermission(err) {
			w.warn("%s: cannot watch for changes: %v", dir, err)
		}
		list, _ := os.ReadDir(dir) // what cannot be read is of no use to the cells either
		entries += len(list)
		for _, entry := range list {
			path := filepath.Join(dir, entry.Name())
			if !w.isData(entry.Name()) {
				continue
			}
			if entry.IsDir() {
				if _, err := os.Stat(filepath.Join(path, report.Manifest)); err != nil { // a book's output is no data
					below = append(below, path)
				}
				continue
			}
			record(path)
			if entry.Type() == fs.ModeSymlink {
				w.watchFolderOf(path)
			}
		}
		return below
	}
	for dir := range w.packages {
		visit(dir)
	}
	for _, pattern := range w.outside {
		w.watchFolderOf(pattern)
		paths, _ := filepath.Glob(pattern) // a string that is no pattern is no path
		for _, path := range paths {
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				visit(path)
			} else if err == nil && info.Mode().IsRegular() {
				w.watchFolderOf(path)
				record(path)
			}
		}
	}
	for queue := []string{w.dir}; len(queue) > 0; queue = append(queue[1:], visit(queue[0])...) {
		if entries > maxEntries {
			w.warn("%s: more than %d files, so deeper folders are not watched; give the document a folder of its own", w.dir, maxEntries)
			break
		}
	}
	return stamps
}

func (w *watcher) warn(format string, args ...any) {
	if !w.warned {
		w.warned = true
		fmt.Fprintf(w.log, format+"\n", args...)
	}
}

// differences lists the files that are not the same in two surveys.
func differences(before, after map[string]stamp) []string {
	var changed []string
	for path, s := range after {
		if before[path] != s {
			changed = append(changed, path)
		}
	}
	for path := range before {
		if _, kept := after[path]; !kept {
			changed = append(changed, path)
		}
	}
	return changed
}

// dataChanged reports whether the cells must run again.
func (w *watcher) dataChanged(running bool) bool {
	changed := differences(w.data, w.survey())
	if !running {
		return len(changed) > 0
	}
	return w.disturbed(changed)
}

// disturbed reports whether a steady file is among those that changed during a run. It is then steady no more, so this cannot loop.
func (w *watcher) disturbed(changed []string) bool {
	found := slices.ContainsFunc(changed, func(path string) bool { return w.steady[path] })
	for _, path := range changed {
		delete(w.steady, path)
	}
	return found
}

func (w *watcher) startRun(cells []engine.Cell) {
	var code strings.Builder
	for _, c := range cells {
		code.WriteString(c.Code)
	}
	w.code = code.String()
	w.outside = namedOutside(w.code, w.dir)
	w.data = w.survey()
}

// finishRun reports whether the data changed under the run, which may have failed and have no execution.
func (w *watcher) finishRun(execution *engine.Execution) bool {
	if execution != nil {
		for _, file := range execution.LocalFiles {
			w.packages[filepath.Dir(absolute(file))] = true
		}
	}
	after := w.survey()
	changed := differences(w.data, after)
	again := w.disturbed(changed)
	w.data, w.steady = after, map[string]bool{}
	for path := range after {
		w.steady[path] = true
	}
	w.disturbed(changed)
	return again
}
