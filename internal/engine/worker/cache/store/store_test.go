package store

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func TestStoredSample(t *testing.T) {
	sample, err := os.ReadFile("testdata/format1")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprintf("%q", parse("format1", sample)); got != `["first" "" "third"]` {
		t.Errorf("got %s", got)
	}
	s := Store(t.TempDir())
	if err := s.Put("format1", []byte("first"), nil, []byte("third")); err != nil {
		t.Fatal(err)
	}
	if written, _ := os.ReadFile(filepath.Join(string(s), "format1")); !bytes.Equal(written, sample) {
		t.Errorf("wrote %q", written)
	}
	if parse("another key", sample) != nil {
		t.Error("an entry is read under another key")
	}
	for i := range sample {
		damaged := bytes.Clone(sample)
		if damaged[i] ^= 3; parse("format1", damaged) != nil || parse("format1", sample[:i]) != nil {
			t.Errorf("damage at byte %d goes unnoticed", i)
		}
	}
}

func TestTrim(t *testing.T) {
	s := Store(t.TempDir())
	for name, age := range map[string]time.Duration{
		"new": time.Minute, "used": 9 * time.Hour, "older": 2 * time.Hour, "writing.tmp": time.Minute, "killed.tmp": 2 * time.Hour,
	} {
		path := filepath.Join(string(s), name)
		if err := os.WriteFile(path, make([]byte, 100), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.Chtimes(path, time.Time{}, time.Now().Add(-age)); err != nil {
			t.Fatal(err)
		}
	}
	s.Get("used")
	s.trim(250)
	entries, _ := os.ReadDir(string(s))
	var left []string
	for _, entry := range entries {
		left = append(left, entry.Name())
	}
	if want := []string{"new", "used", "writing.tmp"}; !slices.Equal(left, want) {
		t.Errorf("left %q, want %q", left, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("\x05first\x00\x05third"))
	f.Fuzz(func(t *testing.T, rest []byte) {
		sections := parse("key", slices.Concat([]byte(heading), checksum("key", rest), rest))
		if size := len(slices.Concat(sections...)); size+len(sections) > len(rest) {
			t.Errorf("%d sections of %d bytes from %d", len(sections), size, len(rest))
		}
	})
}
