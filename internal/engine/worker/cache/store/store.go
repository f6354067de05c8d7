// Package store keeps the entries of cached cells on disk, one file for each key.
//
// A file is the line "tandem cell cache 1", the SHA-256 of the key and the rest, and the rest: its
// sections, each after its length as a uvarint. It appears by a rename, so a reader sees it whole or
// not at all, and needs no lock. A file that is damaged, or of another version, counts as missing.
package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const heading = "tandem cell cache 1\n"

// The bounds of a store. Past the second, the entries that were used longest ago are removed.
const (
	MaxEntry  = 1 << 30
	maxTotal  = 4 << 30
	unusedFor = 30 * 24 * time.Hour
)

const (
	tempSuffix   = ".tmp"
	longestWrite = time.Hour
)

// Store is a folder.
type Store string

// Get returns the sections of an entry, or nil.
func (s Store) Get(key string) [][]byte {
	path := filepath.Join(string(s), key)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	_ = os.Chtimes(path, time.Time{}, time.Now()) // a store that cannot be written is still of use
	return parse(key, data)
}

func parse(key string, data []byte) (sections [][]byte) {
	data, ok := bytes.CutPrefix(data, []byte(heading))
	if !ok || len(data) < sha256.Size {
		return nil
	}
	sum, rest := data[:sha256.Size], data[sha256.Size:]
	if !bytes.Equal(sum, checksum(key, rest)) {
		return nil
	}
	for len(rest) > 0 {
		length, n := binary.Uvarint(rest)
		if n <= 0 || length > uint64(len(rest)-n) {
			return nil
		}
		sections, rest = append(sections, rest[n:][:length]), rest[n:][length:]
	}
	return sections
}

func checksum(key string, pieces ...[]byte) []byte {
	hash := sha256.New()
	hash.Write([]byte(key))
	for _, piece := range pieces {
		hash.Write(piece)
	}
	return hash.Sum(nil)
}

// Put writes an entry, which only the user can read.
func (s Store) Put(key string, sections ...[]byte) error {
	if err := os.MkdirAll(string(s), 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(string(s), "*"+tempSuffix)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	var pieces [][]byte
	for _, section := range sections {
		pieces = append(pieces, binary.AppendUvarint(nil, uint64(len(section))), section)
	}
	for _, piece := range slices.Insert(pieces, 0, []byte(heading), checksum(key, pieces...)) {
		if err == nil {
			_, err = file.Write(piece)
		}
	}
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	defer s.trim(maxTotal)
	return os.Rename(file.Name(), filepath.Join(string(s), key))
}

// trim also removes what killed writers have left.
func (s Store) trim(limit int64) {
	entries, _ := os.ReadDir(string(s))
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, file := range files {
		age, isTemp := time.Since(file.ModTime()), strings.HasSuffix(file.Name(), tempSuffix)
		if isTemp && age < longestWrite {
			continue
		}
		if isTemp || age > unusedFor || file.Size() > limit {
			_ = os.Remove(filepath.Join(string(s), file.Name()))
		} else {
			limit -= file.Size()
		}
	}
}
