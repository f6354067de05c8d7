package toolchain

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestStoreRefusesDamagedPlugins(t *testing.T) {
	s, plugin := &store{dir: t.TempDir()}, []byte("a plugin's code")
	s.put("key", plugin)
	if got, ok := s.get("key"); !ok || !bytes.Equal(got, plugin) {
		t.Fatalf("got %q, %v", got, ok)
	}
	path := filepath.Join(s.dir, "key")
	entry, _ := os.ReadFile(path)
	for _, damaged := range [][]byte{nil, entry[:3], entry[:len(entry)-1], make([]byte, len(entry)), append([]byte("b"), entry[1:]...)} {
		if err := os.WriteFile(path, damaged, 0o644); err != nil {
			t.Fatal(err)
		}
		if _, ok := s.get("key"); ok {
			t.Errorf("took %q", damaged)
		}
	}
}

func TestStoreKeepsThePluginsUsedLast(t *testing.T) {
	s := &store{dir: t.TempDir()}
	for days, key := range []string{"new", "middle", "old", "used"} {
		s.put(key, make([]byte, 96))
		then := time.Now().AddDate(0, 0, -days-1)
		if err := os.Chtimes(filepath.Join(s.dir, key), then, then); err != nil {
			t.Fatal(err)
		}
	}
	s.get("used")
	s.trim(250)
	for key, want := range map[string]bool{"used": true, "new": true, "middle": false, "old": false} {
		if _, got := s.get(key); got != want {
			t.Errorf("%s: kept is %v", key, got)
		}
	}
}
