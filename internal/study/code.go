package study

import (
	"bytes"
	"embed"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
)

const module = "github.com/tandem-notebook/tandem/"

// ownSource counts too, since this package chooses the seeds and the measures.
//
//go:embed *.go
var ownSource embed.FS

// CodeHash identifies the code that simulates a point: this package, all that
// it imports from the module whose source is given, the libraries' versions and
// the compiler. A release or a commit would not do, because a build from an
// archive has no commit, and one with local edits has that of other code.
func CodeHash(source fs.FS) (string, error) {
	code := codeFiles{source: source, hashes: map[string][]string{}}
	if err := code.add(ownSource, "."); err != nil {
		return "", fmt.Errorf("cannot read the simulator's source: %w", err)
	}
	text, err := buildFacts()
	if err != nil {
		return "", err
	}
	for _, dir := range slices.Sorted(maps.Keys(code.hashes)) {
		text = fmt.Appendf(text, "%s %q\n", dir, code.hashes[dir])
	}
	return digest(text), nil
}

// codeFiles gathers packages of the module.
type codeFiles struct {
	source fs.FS
	hashes map[string][]string // by folder: the name and the hash of each file
}

// add takes in the package at dir in tree, and the packages of source that it imports.
func (c codeFiles) add(tree fs.FS, dir string) error {
	if _, seen := c.hashes[dir]; seen {
		return nil
	}
	c.hashes[dir] = nil
	entries, err := fs.ReadDir(tree, dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") || name[0] == '.' || name[0] == '_' {
			continue
		}
		text, err := fs.ReadFile(tree, path.Join(dir, name))
		if err != nil {
			return err
		}
		c.hashes[dir] = append(c.hashes[dir], name, digest(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))))
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
			if inner, ours := strings.CutPrefix(imported, module); ours {
				if err := c.add(c.source, inner); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// buildFacts is what can change a result besides the module's source.
func buildFacts() ([]byte, error) {
	facts := fmt.Appendln(nil, runtime.Version(), runtime.GOARCH)
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return appendExecutable(facts)
	}
	for _, setting := range info.Settings {
		if strings.HasPrefix(setting.Key, "GO") { // such as GOAMD64, which fuses multiplications and additions
			facts = fmt.Appendln(facts, setting.Key, setting.Value)
		}
	}
	for _, library := range info.Deps {
		if library.Replace != nil {
			library = library.Replace
		}
		if library.Sum == "" { // a folder, which may hold anything
			return appendExecutable(facts)
		}
		facts = fmt.Appendln(facts, library.Path, library.Sum)
	}
	return facts, nil
}

func appendExecutable(facts []byte) ([]byte, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	program, err := os.ReadFile(self)
	return fmt.Appendln(facts, digest(program)), err
}
