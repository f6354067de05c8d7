package toolchain

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"
)

// Get adds the module that provides an import path, and returns what was added.
func (w *Workspace) Get(ctx context.Context, path string) (added []string, err error) {
	return w.get(ctx, path, false)
}

// Pin chooses the version of a module, named by path or path@version, whatever others require.
func (w *Workspace) Pin(ctx context.Context, query string) error {
	_, err := w.get(ctx, query, true)
	return err
}

// get leaves the workspace as it was if it fails.
func (w *Workspace) get(ctx context.Context, query string, pinning bool) (added []string, err error) {
	path, version, _ := strings.Cut(query, "@")
	if err := module.CheckPath(path); err != nil {
		return nil, err
	}
	if within(path, Module) {
		return nil, fmt.Errorf("%s is not a package of Tandem, whose packages are built in", path)
	}
	if err := w.update(ctx); err != nil {
		return nil, err
	}
	if err := w.replacedFault(path); err != nil {
		return nil, err
	}
	if pinning && version == "" {
		query += "@latest"
	}
	_, files, err := w.download(ctx, "get", query)
	if err != nil {
		return nil, err
	}
	mod, err := modfile.ParseLax("go.mod", []byte(files["go.mod"]), nil)
	if err != nil {
		return nil, err
	}
	required, target := map[string]string{}, ""
	for _, r := range mod.Require {
		if required[r.Mod.Path] = r.Mod.Version; within(path, r.Mod.Path) && len(r.Mod.Path) > len(target) {
			target = r.Mod.Path
		}
	}
	if err := w.replacedFault(target); err != nil {
		return nil, err
	}
	pins := maps.Clone(w.pins)
	if pinning {
		delete(pins, target)
		delete(pins, path) // which @none leaves out of go.mod
	}
	if err := w.conflict(query, required, pins); err != nil {
		return nil, err
	}
	if pinning {
		if delete(w.gotten, path); target != "" {
			w.gotten[target] = required[target]
		}
	}
	if err := errors.Join(w.store("go.mod", files["go.mod"]), w.store("go.sum", files["go.sum"])); err != nil {
		return nil, err
	}
	return []string{target + "@" + required[target]}, w.update(ctx)
}

func (w *Workspace) replacedFault(path string) error {
	if pin := w.pins[path]; pin.replaced {
		return fmt.Errorf("%s takes %s from %s; choose its version there", pin.by, path, pin.chosen)
	}
	return nil
}

// conflict says which pins cannot hold along with the required versions, or is nil.
func (w *Workspace) conflict(query string, required map[string]string, pins map[string]pin) error {
	var reasons, cure []string
	for _, path := range slices.Sorted(maps.Keys(pins)) {
		pin, needed := pins[path], required[path]
		switch order := semver.Compare(needed, pin.version); {
		case pin.replaced:
		case order > 0:
			reasons = append(reasons, fmt.Sprintf("%s needs %s@%s, but %s asks for %s", query, path, needed, pin.by, pin.version))
			cure = append(cure, path+"@"+needed)
		case order < 0 && w.gotten[path] != "":
			return fmt.Errorf("%s is too old for %s@%s, which an earlier %%get asks for; choose an older version of that first", query, path, pin.version)
		}
	}
	if reasons == nil {
		return nil
	}
	return fmt.Errorf("%s; to allow that, first %%get %s", strings.Join(reasons, "; "), strings.Join(cure, " "))
}

// download runs a go command that may need the network on a copy of the workspace's own module, and
// returns its output and what became of the module. Offline, what was downloaded before will do.
func (w *Workspace) download(ctx context.Context, args ...string) (out []byte, files map[string]string, err error) {
	temp, err := os.MkdirTemp(w.temp.Path, "_get")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(temp)
	dir := filepath.Join(temp, "module")
	files = map[string]string{"go.mod": w.files["go.mod"], "go.sum": w.files["go.sum"]}
	for name, text := range files {
		if err := writeFile(filepath.Join(dir, name), text); err != nil {
			return nil, nil, err
		}
	}
	run := func(env ...string) (err error) {
		cmd := w.goCommand(ctx, dir, temp, args...)
		cmd.Env = append(append(cmd.Env, "GOWORK=off"), env...)
		out, err = output(ctx, cmd)
		return err
	}
	if err := run(); err != nil {
		downloads := filepath.ToSlash(filepath.Join(w.GOMODCACHE, "cache", "download"))
		if run("GOPROXY=file:///"+strings.TrimPrefix(downloads, "/"), "GOSUMDB=off", "GONOPROXY=none") != nil {
			return nil, nil, err
		}
	}
	for name := range files {
		text, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return nil, nil, err
		}
		files[name] = string(text)
	}
	return out, files, nil
}
