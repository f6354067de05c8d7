package doc

import (
	"cmp"
	"go/token"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Locate finds a file that is named at pos: beside the file that names it, or else beside the document.
func (d *Doc) Locate(name string, pos token.Position) string {
	path := filepath.FromSlash(name)
	if d.Root != "" && strings.HasPrefix(name, "/") {
		_, notInBook := os.Stat(filepath.Join(d.Root, path))
		if _, notOnDisk := os.Stat(path); notInBook == nil || notOnDisk != nil {
			path = filepath.Join(d.Root, path)
		}
	} else if !filepath.IsAbs(path) {
		nearby := filepath.Join(filepath.Dir(pos.Filename), path)
		path = filepath.Join(d.Dir, path)
		if exists(nearby) {
			path = nearby
		}
	}
	d.Inputs = append(d.Inputs, path)
	stored := AsStored(path)
	if stored != path {
		d.Inputs = append(d.Inputs, stored)
	}
	return stored
}

// AsStored spells a path as the disk does. It leaves one that leads to no file.
func AsStored(path string) string {
	if exists(path) {
		return path
	}
	return cmp.Or(spelledAlike(strings.ReplaceAll(path, `\`, string(filepath.Separator))), path)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// spelledAlike finds the one file that Windows or macOS would open for a path, since they mind neither capitals nor how an accent is stored.
// It gives "" if there is none, or several.
func spelledAlike(path string) string {
	if exists(path) {
		return path
	}
	dir, name := filepath.Dir(path), norm.NFC.String(filepath.Base(path))
	if dir == path {
		return ""
	}
	dir = spelledAlike(dir)
	entries, _ := os.ReadDir(dir) // a folder that cannot be read has no such file
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !strings.EqualFold(norm.NFC.String(e.Name()), name) })
	if len(entries) != 1 {
		return ""
	}
	return filepath.Join(dir, entries[0].Name())
}

// ReadText reads a text file that is named at pos, and records any failure there.
func (d *Doc) ReadText(name string, pos token.Position) (path, content string, ok bool) {
	path = d.Locate(name, pos)
	content, doubt, err := files.ReadTextWithDoubt(path, MaxText)
	d.NoteDoubt(path, doubt)
	if err != nil {
		d.Errorf(pos, "%s", source.Cause(err))
	}
	d.Read = append(d.Read, content)
	return path, content, err == nil
}

// NoteDoubt gives a notice if there is a doubt about a file's code page.
func (d *Doc) NoteDoubt(path string, doubt *files.Doubt) {
	if doubt != nil {
		d.Noticef(token.Position{Filename: path, Line: doubt.Line, Column: doubt.Column}, "%s", doubt.Message)
	}
}

var remote = regexp.MustCompile(`^([a-zA-Z][a-zA-Z0-9+.-]+:)?//`)

// IsRemote reports whether an address is on the network.
func IsRemote(address string) bool { return remote.MatchString(address) }

// ReadFile reads an image or the like, whose address is at pos, and records any failure there.
func (d *Doc) ReadFile(address string, pos token.Position) (path string, content []byte, ok bool) {
	if remote.MatchString(address) {
		d.Errorf(pos, "%s is on the network, and a page loads nothing from there; save a copy beside the document", address)
		return "", nil, false
	}
	path = d.Locate(address, pos)
	info, err := os.Stat(path)
	if decoded, decodeErr := url.PathUnescape(address); err != nil && decodeErr == nil {
		path = d.Locate(decoded, pos)
		info, err = os.Stat(path)
	}
	if i := strings.IndexAny(address, "?#"); err != nil && i > 0 { // as in plot.png?raw=true
		return d.ReadFile(address[:i], pos)
	}
	if err == nil && (!info.Mode().IsRegular() || info.Size() > MaxFile) {
		d.Errorf(pos, "%s is not a file of at most %d MiB, so it cannot be embedded", path, MaxFile>>20)
		return "", nil, false
	}
	content, err = os.ReadFile(path)
	if err != nil {
		d.Errorf(pos, "%s", source.Cause(err))
		return "", nil, false
	}
	return path, content, true
}
