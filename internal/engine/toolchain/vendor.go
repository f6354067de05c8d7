package toolchain

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// A workspace ignores its modules' vendor folders. So each vendored module is
// replaced by its folder there, with the go.mod that it lacks in an overlay.
const overlayFile = "_overlay.json"

// vendoredModule is an entry of vendor/modules.txt.
type vendoredModule struct {
	path, version, goVersion string
	replaced                 bool
	packages                 []string
}

// parseVendored reads vendor/modules.txt, which go mod vendor or go work vendor wrote.
func parseVendored(text string) (modules []*vendoredModule, forWorkspace bool) {
	current := new(vendoredModule)
	for line := range strings.Lines(text) {
		switch words := strings.Fields(line); {
		case len(words) == 1 && !strings.HasPrefix(words[0], "#"):
			current.packages = append(current.packages, words[0])
		case len(words) < 2:
		case words[0] == "#":
			current = new(vendoredModule)
			if len(words) > 2 && words[2] != "=>" { // else only a record of a replace line
				current.path, current.version, current.replaced = words[1], words[2], len(words) > 3
				modules = append(modules, current)
			}
		case words[0] == "##":
			for remark := range strings.SplitSeq(strings.Join(words[1:], " "), "; ") {
				if goVersion, ok := strings.CutPrefix(remark, "go "); ok {
					current.goVersion = goVersion
				}
				forWorkspace = forWorkspace || remark == "workspace"
			}
		}
	}
	return modules, forWorkspace
}

// vendored returns the modules that the go command would take from vendor/.
func (w *Workspace) vendored(user *enclosing) (modules []*vendoredModule, inUse bool, err error) {
	flag := w.flag("-mod=")
	if len(user.modules) == 0 || flag != "" && flag != "-mod=vendor" {
		return nil, false, nil
	}
	if g := user.modules[0].Go; flag == "" && !user.isWorkspace && (g == nil || version.Compare("go"+g.Version, "go1.14") < 0) {
		return nil, false, nil
	}
	text, err := os.ReadFile(filepath.Join(user.root, "vendor", "modules.txt"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, false, nil
	}
	user.texts = append(user.texts, string(text))
	modules, forWorkspace := parseVendored(string(text))
	return modules, forWorkspace == user.isWorkspace, err
}

// pinVendored points pins at vendor/, and returns the overlay's files by name.
func (w *Workspace) pinVendored(ctx context.Context, user *enclosing, pins map[string]pin) (map[string]string, error) {
	files := map[string]string{overlayFile: ""}
	modules, inUse, err := w.vendored(user)
	if !inUse || err != nil {
		return files, err
	}
	vendor := filepath.Join(user.root, "vendor")
	if err := checkVendored(modules, pins, vendor); err != nil {
		return nil, err
	}
	needed, err := w.source.required()
	if err != nil {
		return nil, err
	}
	goMods := map[string]string{}
	for _, m := range modules {
		switch {
		case m.path == Module, pins[m.path].replaced && pins[m.path].version == "": // built in, or the user's own
		case needed[m.path] && !m.replaced && w.isUnedited(ctx, m, vendor):
			// Tandem's packages may need more of the module than vendor/ has, and the download is the same code.
			pins[m.path] = pinAt(m.path, m.version, vendor)
		default:
			dir := filepath.Join(vendor, filepath.FromSlash(m.path))
			pins[m.path] = pin{version: m.version, chosen: module.Version{Path: dir}, by: vendor, replaced: true, vendored: true}
			name := filepath.Join("_vendor", digest(m.path))
			files[name] = fmt.Sprintf("module %s\n\ngo %s\n", modfile.AutoQuote(m.path), cmp.Or(m.goVersion, "1.16"))
			goMods[filepath.Join(dir, "go.mod")] = filepath.Join(w.temp.Path, name)
		}
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{goMods})
	files[overlayFile] = string(overlay)
	return files, err
}

// checkVendored refuses, as the go command does, a vendor folder that go.mod has moved on from.
func checkVendored(modules []*vendoredModule, pins map[string]pin, vendor string) error {
	versions := map[string]string{}
	for _, m := range modules {
		versions[m.path] = m.version
	}
	for _, path := range slices.Sorted(maps.Keys(pins)) {
		if pin := pins[path]; pin.version != "" && pin.version != versions[path] {
			return fmt.Errorf("%s asks for %s@%s, but %s has %s; run go mod vendor, or set GOFLAGS=-mod=mod",
				pin.by, path, pin.version, vendor, cmp.Or(versions[path], "none"))
		}
	}
	return nil
}

// isUnedited reports whether the module's published version can be had, and has all its vendored files unchanged.
func (w *Workspace) isUnedited(ctx context.Context, m *vendoredModule, vendor string) bool {
	query := m.path + "@" + m.version
	published, known := w.downloads[query]
	if !known {
		var answer struct{ Dir string }
		if out, _, err := w.download(ctx, "mod", "download", "-json", query); err == nil && json.Unmarshal(out, &answer) == nil {
			published = answer.Dir
		}
		if ctx.Err() == nil {
			w.downloads[query] = published
		}
	}
	if published == "" {
		return false
	}
	for _, path := range m.packages {
		dir := filepath.Join(vendor, filepath.FromSlash(path))
		entries, err := os.ReadDir(dir)
		if err != nil {
			return false
		}
		for _, entry := range entries {
			if entry.IsDir() {
				continue
			}
			theirs, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			original, originalErr := os.ReadFile(filepath.Join(published, filepath.FromSlash(strings.TrimPrefix(path, m.path)), entry.Name()))
			if err != nil || originalErr != nil || !bytes.Equal(theirs, original) {
				return false
			}
		}
	}
	return true
}

// required returns the modules in Tandem's own go.mod.
func (t *sourceTree) required() (map[string]bool, error) {
	text, err := os.ReadFile(filepath.Join(t.dir, "go.mod"))
	if err != nil {
		return nil, err
	}
	mod, err := modfile.ParseLax("go.mod", text, nil)
	if err != nil {
		return nil, err
	}
	paths := map[string]bool{}
	for _, r := range mod.Require {
		paths[r.Mod.Path] = true
	}
	return paths, nil
}
