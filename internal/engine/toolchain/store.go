package toolchain

import (
	"encoding/binary"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// The cache of plugins is cut back to storeLimit when a kernel starts, and whenever one has added trimAfter.
const (
	storeLimit = 512 << 20
	trimAfter  = 32 << 20
)

// store keeps plugins by what they were built from. Each has a checksum, since a damaged one would crash the worker.
// It ignores failure, which only costs time.
type store struct {
	dir   string
	added int
}

func openStore() *store {
	dir, err := CacheDir()
	if err != nil {
		return new(store)
	}
	s := &store{dir: filepath.Join(dir, "plugins")}
	go s.trim(storeLimit)
	return s
}

func (s *store) get(key string) (plugin []byte, ok bool) {
	path := filepath.Join(s.dir, key)
	entry, _ := os.ReadFile(path)
	end := len(entry) - crc32.Size
	if s.dir == "" || end <= 0 || crc32.ChecksumIEEE(entry[:end]) != binary.BigEndian.Uint32(entry[end:]) {
		return nil, false
	}
	markUsed(path)
	return entry[:end], true
}

func (s *store) put(key string, plugin []byte) {
	if s.dir == "" {
		return
	}
	_ = place(binary.BigEndian.AppendUint32(slices.Clip(plugin), crc32.ChecksumIEEE(plugin)), filepath.Join(s.dir, key))
	if s.added += len(plugin); s.added > trimAfter {
		s.added = 0
		s.trim(storeLimit)
	}
}

// trim removes the plugins that have been unused for longest.
func (s *store) trim(limit int64) {
	entries, _ := os.ReadDir(s.dir)
	var infos []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			infos = append(infos, info)
		}
	}
	slices.SortFunc(infos, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, info := range infos {
		if limit -= info.Size(); limit < 0 {
			_ = os.Remove(filepath.Join(s.dir, info.Name()))
		}
	}
}
