package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	reports "github.com/tandem-notebook/tandem/report"
)

// outputFolder holds one edition of a book. It lists its files, so that none outlasts its source or its edition.
type outputFolder struct {
	dir, edition string
	// main is the only file to tell of, if set. With unlisted, the folder is the user's and gets no list.
	main     string
	unlisted bool
}

// manifest is the list. Outputs has the files of the site, and those of each volume.
type manifest struct {
	Edition string              `json:"edition"`
	Outputs map[string][]string `json:"outputs"`
}

// write replaces one output. A file whose content is nil stays as it is, unless it is of another edition.
func (o outputFolder) write(env *environment, output string, made map[string][]byte) error {
	names := slices.Sorted(maps.Keys(made))
	if !o.unlisted {
		if err := o.prune(env, output, names); err != nil {
			return err
		}
	}
	for _, name := range names {
		path, content := filepath.Join(o.dir, filepath.FromSlash(name)), made[name]
		if content == nil || name == o.main {
			continue
		}
		if earlier, err := os.ReadFile(path); err != nil || !bytes.Equal(earlier, content) {
			if err := save(path, content); err != nil {
				return err
			}
		}
		if o.main == "" && filepath.Ext(name) == ".html" {
			fmt.Fprintln(env.stdout, "wrote", path)
		}
	}
	if o.main == "" {
		return nil
	}
	return env.write(filepath.Join(o.dir, o.main), made[o.main])
}

// prune removes what an earlier render wrote and this one will not, and lists what this one will.
func (o outputFolder) prune(env *environment, output string, names []string) error {
	path := filepath.Join(o.dir, reports.Manifest)
	var m manifest
	if text, err := os.ReadFile(path); err == nil {
		if err := json.Unmarshal(text, &m); err != nil {
			return fmt.Errorf("%s: this is damaged, so another edition's files may be in %s; remove that folder", path, o.dir)
		}
	}
	stale := m.Outputs[output]
	if m.Edition != o.edition || m.Outputs == nil {
		if stale = slices.Concat(slices.Collect(maps.Values(m.Outputs))...); len(stale) > 0 {
			fmt.Fprintf(env.stderr, "%s: this held another edition, which is removed\n", o.dir)
		}
		m = manifest{o.edition, map[string][]string{}}
	} else {
		m.Outputs[output] = names
		kept := slices.Concat(slices.Collect(maps.Values(m.Outputs))...)
		stale = slices.DeleteFunc(stale, func(name string) bool { return slices.Contains(kept, name) })
	}
	for _, name := range stale {
		if name = filepath.FromSlash(name); !filepath.IsLocal(name) {
			continue
		}
		if err := os.Remove(filepath.Join(o.dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		for dir := filepath.Dir(name); dir != "." && os.Remove(filepath.Join(o.dir, dir)) == nil; { // which fails unless it is empty
			dir = filepath.Dir(dir)
		}
	}
	m.Outputs[output] = names
	text, err := json.MarshalIndent(m, "", "\t")
	if err != nil {
		return err
	}
	return save(path, append(text, '\n'))
}
