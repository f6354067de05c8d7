package toolchain

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// CacheDir is where Tandem keeps what it can make again.
func CacheDir() (string, error) {
	if dir := os.Getenv("TANDEM_CACHE"); dir != "" {
		return filepath.Abs(dir)
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("no folder for the cache: %w; set TANDEM_CACHE", err)
	}
	return filepath.Join(dir, "tandem"), nil
}

// cached returns the path of a cache entry, and keeps it from being trimmed.
func cached(kind string, key ...string) (path string, exists bool, err error) {
	dir, err := CacheDir()
	if err != nil {
		return "", false, err
	}
	dir = filepath.Join(dir, kind)
	path = filepath.Join(dir, digest(key...))
	if markUsed(path) {
		return path, true, nil
	}
	trim(dir)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", false, fmt.Errorf("cannot make the cache: %w; set TANDEM_CACHE to a folder that you can write", err)
	}
	return path, false, nil
}

// markUsed reports whether a file exists, and keeps it from being trimmed. Go's cache, like Tandem's, goes by the time of change.
func markUsed(path string) bool {
	info, err := os.Stat(path)
	if err == nil && time.Since(info.ModTime()) > time.Hour {
		_ = os.Chtimes(path, time.Now(), time.Now())
	}
	return err == nil
}

func trim(dir string) {
	const unusedFor = 30 * 24 * time.Hour
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > unusedFor {
			_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
		}
	}
}

func digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(hash, "%d:%s", len(part), part)
	}
	return hex.EncodeToString(hash.Sum(nil)[:10])
}

// install copies a program into the cache.
func install(built, path string) error {
	program, err := os.ReadFile(built)
	if err != nil {
		return err
	}
	return place(program, path)
}

// place writes a program. The name appears only once the file is whole and may be run.
func place(program []byte, path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	temp := path + "." + rand.Text()
	defer os.Remove(temp)
	if err := os.WriteFile(temp, program, 0o777); err != nil {
		return err
	}
	if err := os.Rename(temp, path); err != nil && !present(path) { // else another process was first, and runs it
		return err
	}
	return nil
}

func present(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
