package files

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Write replaces the file at path with data, or leaves it as it was.
// A new file gets its permissions from the umask. An existing one keeps its own,
// and a symbolic link stays a link.
func Write(path string, data []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return os.WriteFile(path, data, 0o666) // a device or pipe must not be renamed over
	}
	clearLeftovers(filepath.Dir(path))
	if err := replace(path, data, old); err != nil {
		if cause := errors.Unwrap(err); cause != nil {
			err = cause // without the temporary file's name
		}
		return fmt.Errorf("%s: cannot write: %w", path, err)
	}
	return nil
}

const tempPrefix, tempSuffix = ".tandem-", ".tmp"

// replace takes the permissions of old, unless that is nil.
func replace(path string, data []byte, old fs.FileInfo) error {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	temp := filepath.Join(filepath.Dir(path), tempPrefix+strconv.FormatUint(rand.Uint64(), 10)+tempSuffix)
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer os.Remove(temp)
	_, writeErr := f.Write(data)
	if err := cmp.Or(writeErr, f.Sync(), f.Close()); err != nil {
		return err
	}
	if old != nil {
		if err := os.Chmod(temp, mode); err != nil { // to undo the umask
			return err
		}
	}
	return os.Rename(temp, path)
}

// cleared holds the folders that this process has looked through, which it does once since some are large.
var cleared sync.Map

// clearLeftovers removes the temporary files of writers that were killed.
func clearLeftovers(dir string) {
	const longestWrite = 10 * time.Minute
	if _, done := cleared.LoadOrStore(dir, true); done {
		return
	}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, tempPrefix) && strings.HasSuffix(name, tempSuffix) {
			if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > longestWrite {
				_ = os.Remove(filepath.Join(dir, name))
			}
		}
	}
}
