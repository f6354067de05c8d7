package doc

import (
	"go/token"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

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
		if _, err := os.Stat(nearby); err == nil {
			path = nearby
		}
	}
	d.Inputs = append(d.Inputs, path)
	return path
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
