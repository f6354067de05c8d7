// Package tempdir makes temporary folders that a later process clears if this one is killed.
package tempdir

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const (
	prefix = "tandem-"
	// ownerFile is locked for as long as its folder is in use. It names the host, because not every network disk shares locks.
	ownerFile = "owner"
)

// Dir is a private temporary folder.
type Dir struct {
	Path  string
	owner *os.File
}

// New makes a folder in parent. If that is empty, it is GOTMPDIR or else the system's temporary folder.
func New(parent string) (*Dir, error) {
	parent, err := filepath.Abs(cmp.Or(parent, os.Getenv("GOTMPDIR"), os.TempDir()))
	if err != nil {
		return nil, err
	}
	clearAbandoned(parent)
	t := new(Dir)
	if t.Path, err = os.MkdirTemp(parent, prefix); err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder: %w; set GOTMPDIR to a folder that you can write", err)
	}
	if err := t.claim(); err != nil {
		t.Remove()
		return nil, err
	}
	return t, nil
}

func (t *Dir) claim() (err error) {
	path := filepath.Join(t.Path, ownerFile)
	if t.owner, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o700); err != nil {
		return err
	}
	if !lock(t.owner) {
		return nil // and with no host in the file, nobody clears the folder
	}
	host, _ := os.Hostname()
	_, err = t.owner.WriteString(host)
	return err
}

// ExecFault says why programs in the folder cannot be run, or is nil.
func (t *Dir) ExecFault() error {
	if mayExecute(t.owner.Name()) {
		return nil
	}
	return fmt.Errorf("cells cannot run from %s, which is mounted noexec; set GOTMPDIR to a folder where programs may run, as with go env -w GOTMPDIR=DIR", filepath.Dir(t.Path))
}

// Restore makes the folder again, under the same name, if something has removed it.
func (t *Dir) Restore() error {
	was, _ := t.owner.Stat()
	if is, err := os.Stat(filepath.Join(t.Path, ownerFile)); err == nil && os.SameFile(was, is) {
		return nil
	}
	if err := os.MkdirAll(t.Path, 0o700); err != nil {
		return fmt.Errorf("the temporary folder is gone, and cannot be made again: %w", err)
	}
	if !isOwnFolder(t.Path) {
		return fmt.Errorf("the temporary folder %s is now someone else's; restart the kernel", t.Path)
	}
	_ = t.owner.Close()
	return t.claim()
}

// Remove deletes the folder. It takes the owner's file last, so that a removal that is cut short is finished later.
func (t *Dir) Remove() {
	entries, _ := os.ReadDir(t.Path)
	for _, entry := range entries {
		if entry.Name() != ownerFile {
			_ = os.RemoveAll(filepath.Join(t.Path, entry.Name()))
		}
	}
	_ = t.owner.Close()
	_ = os.RemoveAll(t.Path)
}

// clearAbandoned removes the folders of this user's processes that were killed.
func clearAbandoned(parent string) {
	host, err := os.Hostname()
	if err != nil || host == "" {
		return
	}
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		number, ok := strings.CutPrefix(entry.Name(), prefix)
		dir := filepath.Join(parent, entry.Name())
		if !ok || strings.Trim(number, "0123456789") != "" || !isOwnFolder(dir) {
			continue
		}
		path := filepath.Join(dir, ownerFile)
		if text, _ := os.ReadFile(path); string(text) == host && abandoned(path) {
			(&Dir{Path: dir}).Remove()
		}
	}
}

func isOwnFolder(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir() && isOwn(info)
}
