package files

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestDecodeReadsWhatPeopleSave(t *testing.T) {
	const clean = "price;größe\n“5 €”;café\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE without a mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			raw, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode([]byte(raw)); got != clean || err != nil {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestWindows1252AgreesWithXText(t *testing.T) {
	for b := 0x80; b <= 0xFF; b++ {
		want := charmap.Windows1252.DecodeByte(byte(b))
		if got, err := Decode([]byte{byte(b)}); (err != nil) != (want == utf8.RuneError) || err == nil && got != string(want) {
			t.Errorf("0x%02X: got %q, %v; want %q", b, got, err, want)
		}
	}
}

func TestDecodeNamesThePlaceOfAFault(t *testing.T) {
	for raw, want := range map[string]string{
		"é é\nab\xe9":     "2:3: byte 0xE9 is not UTF-8",
		"a\r\nb\x81":      "2:2: byte 0x81 is neither",
		"PK\x03\x04\x00x": "1:5: a NUL byte",
		"\xff\xfea\x00b":  "1:2: the UTF-16 text ends in half a character",
	} {
		if _, err := Decode([]byte(raw)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", raw, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"", "a\r\n", "\xff\xfea\x00", "\xef\xbb\xbf\xe9", "\x80"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, _ := Decode(raw); !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Errorf("got %q", text)
		}
	})
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links")
	}
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(target, []byte("old"), 0o600), os.Symlink(target, link), Write(link, []byte("new"))); err != nil {
		t.Fatal(err)
	}
	text, _ := ReadText(target, 3)
	info, _ := os.Stat(target)
	entries, _ := os.ReadDir(dir)
	if text != "new" || info.Mode().Perm() != 0o600 || len(entries) != 2 {
		t.Errorf("got %q with mode %v, among %v", text, info.Mode(), entries)
	}
	if _, err := ReadText(target, 2); err == nil || !strings.Contains(err.Error(), "limit of 2 bytes") {
		t.Errorf("past the limit: %v", err)
	}
	absent := filepath.Join(dir, "absent", "file")
	if err := Write(absent, nil); err == nil || !strings.HasPrefix(err.Error(), absent+": cannot write") {
		t.Errorf("in no folder: %v", err)
	}
}

func TestDoubtsOfTheCodePage(t *testing.T) {
	for _, c := range []struct {
		text   string
		saved  encoding.Encoding
		column int
	}{
		{"Işık", charmap.Windows1254, 2}, {"Erdős", charmap.Windows1250, 4}, {"Марков", charmap.Windows1251, 1},
		{"König", charmap.CodePage850, 2}, {"Peña", charmap.Macintosh, 3},
		{"“Größe” in °C, café", charmap.Windows1252, 0}, {"Işık", unicode.UTF8, 0}, {"Işık", unicode.UTF16(unicode.BigEndian, unicode.UseBOM), 0},
	} {
		raw, err := c.saved.NewEncoder().String(c.text)
		path := filepath.Join(t.TempDir(), "a.txt")
		if err := errors.Join(err, os.WriteFile(path, []byte(raw), 0o644)); err != nil {
			t.Fatal(err)
		}
		_, doubt, err := ReadTextWithDoubt(path, 100)
		if err != nil || (doubt == nil) != (c.column == 0) || doubt != nil && doubt.Column != c.column {
			t.Errorf("%s in %v: got %+v, %v", c.text, c.saved, doubt, err)
		}
	}
}
