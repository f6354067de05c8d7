package toolchain

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const (
	tempPrefix = "tandem-"
	tempCure   = "set GOTMPDIR to a folder that you can write"
	// ownerFile is locked for as long as its folder is in use. It names the host, because not every network disk shares locks.
	ownerFile = "owner"
)

// tempDir is a private temporary folder that a later process clears if this one is killed.
type tempDir struct {
	dir   string
	owner *os.File
}

// newTempDir makes a folder in gotmpdir, or else in the system's temporary folder.
func newTempDir(gotmpdir string) (*tempDir, error) {
	parent, err := filepath.Abs(cmp.Or(gotmpdir, os.TempDir()))
	if err != nil {
		return nil, err
	}
	clearAbandoned(parent)
	t := new(tempDir)
	if t.dir, err = os.MkdirTemp(parent, tempPrefix); err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder: %w; %s", err, tempCure)
	}
	if err := t.claim(); err != nil {
		t.remove()
		return nil, err
	}
	return t, nil
}

func (t *tempDir) claim() (err error) {
	path := filepath.Join(t.dir, ownerFile)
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

// execFault says why programs in the folder cannot be run, or is nil.
func (t *tempDir) execFault() error {
	if mayExecute(t.owner.Name()) {
		return nil
	}
	return fmt.Errorf("cells cannot run from %s, which is mounted noexec; set GOTMPDIR to a folder where programs may run, as with go env -w GOTMPDIR=DIR", filepath.Dir(t.dir))
}

// restore makes the folder again, under the same name, if something has removed it.
func (t *tempDir) restore() error {
	was, _ := t.owner.Stat()
	if is, err := os.Stat(filepath.Join(t.dir, ownerFile)); err == nil && os.SameFile(was, is) {
		return nil
	}
	if err := os.MkdirAll(t.dir, 0o700); err != nil {
		return fmt.Errorf("the temporary folder is gone, and cannot be made again: %w", err)
	}
	if !isOwnFolder(t.dir) {
		return fmt.Errorf("the temporary folder %s is now someone else's; restart the kernel", t.dir)
	}
	_ = t.owner.Close()
	return t.claim()
}

// remove takes the owner's file last, so that a removal that is cut short is finished later.
func (t *tempDir) remove() {
	entries, _ := os.ReadDir(t.dir)
	for _, entry := range entries {
		if entry.Name() != ownerFile {
			_ = os.RemoveAll(filepath.Join(t.dir, entry.Name()))
		}
	}
	_ = t.owner.Close()
	_ = os.RemoveAll(t.dir)
}

// clearAbandoned removes the folders of this user's processes that were killed.
func clearAbandoned(parent string) {
	host, err := os.Hostname()
	if err != nil || host == "" {
		return
	}
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		number, ok := strings.CutPrefix(entry.Name(), tempPrefix)
		dir := filepath.Join(parent, entry.Name())
		if !ok || strings.Trim(number, "0123456789") != "" || !isOwnFolder(dir) {
			continue
		}
		path := filepath.Join(dir, ownerFile)
		if text, _ := os.ReadFile(path); string(text) == host && abandoned(path) {
			(&tempDir{dir: dir}).remove()
		}
	}
}

func isOwnFolder(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir() && isOwn(info)
}
