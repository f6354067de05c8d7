package toolchain

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
)

// A kernel can outlive any of its files: Go trims its cache, users clean it, and
// systems clear their temporary folders. Its process holds the code of those very
// files, so a builder must be able to bring back each of them unchanged. It keeps
// libraries' files open, and generated packages' source.

// heldFile is a file of Go's cache that stays readable after it is deleted.
type heldFile struct {
	file *os.File
	path string // in the cache, or of a copy
}

// hold opens a library's files.
func (b *Builder) hold(p *Package) error {
	for _, name := range []string{p.Archive, p.Export} {
		if name == "" || b.held[name] != nil {
			continue
		}
		file, err := os.Open(name)
		if err != nil {
			return err
		}
		markUsed(name)
		b.held[name] = &heldFile{file, name}
	}
	return nil
}

// release closes the files of packages that are no longer loaded.
func (b *Builder) release() {
	needed := map[string]bool{}
	for _, p := range b.packages {
		needed[p.Archive], needed[p.Export] = true, true
	}
	for name, held := range b.held {
		if !needed[name] {
			_ = held.file.Close()
			delete(b.held, name)
		}
	}
}

// Open reads the Export or the Archive of a loaded library, even if Go's cache has lost it.
func (b *Builder) Open(name string) (*io.SectionReader, error) {
	held := b.held[name]
	if held == nil {
		return nil, fmt.Errorf("%q is no file of a loaded package", name)
	}
	return io.NewSectionReader(held.file, 0, math.MaxInt64), nil
}

// locate returns where an archive is now.
func (b *Builder) locate(archive string) string {
	if held := b.held[archive]; held != nil {
		return held.path
	}
	return archive
}

// withArchives runs a step that needs the archives of the packages and of all that they import.
func (b *Builder) withArchives(ctx context.Context, paths []string, step func() error) error {
	const attempts = 4 // a cleaner may be at work at this moment
	var fault error
	for range attempts {
		lost, err := b.restore(ctx, paths)
		if err != nil {
			return err
		}
		if fault != nil && !lost {
			break
		}
		if fault = step(); fault == nil || ctx.Err() != nil {
			break
		}
	}
	return fault
}

// restoreFolder brings back the workspace, and the builder's folder in it.
func (b *Builder) restoreFolder() (lost bool, err error) {
	if lost, err = b.workspace.restore(); err != nil || present(b.dir) {
		return lost, err
	}
	b.stopStandbys() // they are in the folder that has gone
	return true, os.Mkdir(b.dir, 0o700)
}

// restore brings back the archives of the packages and of all that they import.
func (b *Builder) restore(ctx context.Context, paths []string) (lost bool, err error) {
	if lost, err = b.restoreFolder(); err != nil {
		return lost, err
	}
	for _, p := range b.inImportOrder(paths) {
		if p.Archive == "" || markUsed(b.locate(p.Archive)) {
			continue
		}
		if b.held[p.Archive] != nil {
			lost, err = true, b.restoreLibrary(ctx, p)
		} else if p.source != nil {
			if lost, err = true, b.compile(ctx, *p.source); err != nil {
				_ = os.Remove(p.Archive) // it may be half written
			}
		}
		if err != nil {
			return lost, err
		}
	}
	return lost, nil
}

func (b *Builder) restoreLibrary(ctx context.Context, p *Package) error {
	held := b.held[p.Archive]
	if held.path = p.Archive; present(held.path) {
		return nil
	}
	path := filepath.Join(b.dir, digest(p.Archive)+".a")
	copied, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, io.NewSectionReader(held.file, 0, math.MaxInt64))
	if err = errors.Join(err, copied.Close()); err == nil {
		held.path = path
		return nil
	}
	_ = os.Remove(path)
	// On a network disk, an open file goes too if another machine deletes it. The same source compiles to the same file.
	if _, buildErr := b.probe(ctx, b.libraries()); buildErr == nil && present(held.path) {
		return nil
	}
	return fmt.Errorf("package %s has gone from Go's cache, and cannot be brought back: %w; restart the kernel", p.ImportPath, err)
}

// libraries lists the loaded packages that a probe can import.
func (b *Builder) libraries() (paths []string) {
	for path, p := range b.packages {
		if b.held[p.Archive] != nil && !p.privateToGo() {
			paths = append(paths, path)
		}
	}
	return paths
}
