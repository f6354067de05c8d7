package toolchain

import (
	"context"
	"path/filepath"
)

// GoFiles lists the source files of loaded packages, by import path. It leaves out a package that uses cgo.
func (b *Builder) GoFiles(ctx context.Context, paths ...string) (map[string][]string, error) {
	all, err := b.list(ctx, append([]string{"-find", "--"}, paths...)...)
	files := map[string][]string{}
	for _, p := range all {
		if len(p.CgoFiles) > 0 {
			continue
		}
		for _, name := range p.GoFiles {
			files[p.ImportPath] = append(files[p.ImportPath], filepath.Join(p.Dir, name))
		}
	}
	return files, err
}
