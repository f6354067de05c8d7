// Package files reads text as people really save it, and writes files atomically.
package files

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// ReadText reads a file of at most limit bytes and decodes it with [Decode].
func ReadText(path string, limit int64) (string, error) {
	text, _, err := ReadTextWithDoubt(path, limit)
	return text, err
}

// Doubt is the first character of a text that another code page would give otherwise.
type Doubt struct {
	Line, Column int
	Message      string
}

// ReadTextWithDoubt is [ReadText] for text that people will read. The doubt is
// nil unless the file was taken for Windows-1252 and may be in another code page.
func ReadTextWithDoubt(path string, limit int64) (string, *Doubt, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", nil, err
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, limit+1))
	if err != nil {
		return "", nil, err
	}
	if int64(len(raw)) > limit {
		return "", nil, fmt.Errorf("%s: larger than the limit of %d bytes; split it", path, limit)
	}
	text, err := Decode(raw)
	if err != nil {
		return "", nil, fmt.Errorf("%s:%w", path, err)
	}
	if utf16Order(raw) != nil || utf8.Valid(raw) {
		return text, nil, nil
	}
	return text, doubtWindows1252(text), nil
}

func doubtWindows1252(text string) *Doubt {
	const (
		// These have the same bytes in Windows' Central European, Turkish and Baltic code pages.
		shared = "äöüÄÖÜßéÉóÓ€°±µ×÷§©®«»·²’\u00a0"
		// So do these, but within a word they are letters of DOS or the Macintosh.
		marks = "‘“”„–—…•"
	)
	isLetter := func(i int) bool { return 0 <= i && i < len(text) && 'a' <= text[i]|0x20 && text[i]|0x20 <= 'z' }
	for i, r := range text {
		if r < utf8.RuneSelf || strings.ContainsRune(shared, r) || strings.ContainsRune(marks, r) && (!isLetter(i-1) || !isLetter(i+utf8.RuneLen(r))) {
			continue
		}
		line, column := endOf(text[:i])
		return &Doubt{line, column, fmt.Sprintf("this file is not UTF-8, so it was read as Windows-1252, which gives %q here; if that is wrong, save it as UTF-8", r)}
	}
	return nil
}

// endOf is the place just after some text.
func endOf(text string) (line, column int) {
	return 1 + strings.Count(text, "\n"), len(text) - strings.LastIndexByte(text, '\n')
}

// Decode turns UTF-8, UTF-16 or Windows-1252 into UTF-8 with "\n" line ends
// and no byte-order mark. Windows-1252 is assumed where the text is not UTF-8.
// An error starts with "line:column: ".
func Decode(raw []byte) (string, error) {
	text, err := toUTF8(raw)
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if i := strings.IndexByte(text, 0); i >= 0 {
		text, err = text[:i], errors.New("a NUL byte, so this is not text in UTF-8, UTF-16 or Windows-1252")
	}
	if err != nil {
		line, column := endOf(text)
		return "", fmt.Errorf("%d:%d: %w; save the file as UTF-8", line, column, err)
	}
	return text, nil
}

// toUTF8 returns the text up to the first fault.
func toUTF8(raw []byte) (string, error) {
	if order := utf16Order(raw); order != nil {
		return fromUTF16(raw, order)
	}
	raw, marked := bytes.CutPrefix(raw, []byte("\ufeff"))
	firstBad, sequences, strays := 0, 0, 0
	for i := 0; i < len(raw); {
		r, size := utf8.DecodeRune(raw[i:])
		if size > 1 {
			sequences++
		} else if r == utf8.RuneError {
			if strays++; strays == 1 {
				firstBad = i
			}
		}
		i += size
	}
	switch {
	case strays == 0:
		return string(raw), nil
	case marked || sequences >= strays:
		// Mostly UTF-8: reading it as a code page would garble the rest.
		return string(raw[:firstBad]), fmt.Errorf("byte 0x%02X is not UTF-8, as the rest is", raw[firstBad])
	}
	return fromWindows1252(raw)
}

// utf16Order goes by the byte-order mark, or else by the zero halves of ASCII characters.
func utf16Order(raw []byte) binary.ByteOrder {
	var zeros [2]int
	head := raw[:min(len(raw), 512)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(raw, []byte{0xFF, 0xFE}), zeros[0] == 0 && zeros[1] > len(head)/4:
		return binary.LittleEndian
	case bytes.HasPrefix(raw, []byte{0xFE, 0xFF}), zeros[1] == 0 && zeros[0] > len(head)/4:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(raw []byte, order binary.ByteOrder) (string, error) {
	units := make([]uint16, len(raw)/2)
	for i := range units {
		units[i] = order.Uint16(raw[2*i:])
	}
	text := strings.TrimPrefix(string(utf16.Decode(units)), "\ufeff")
	if len(raw)%2 != 0 {
		return text, errors.New("the UTF-16 text ends in half a character")
	}
	return text, nil
}

// fromWindows1252 has its own table because x/text/encoding/charmap would add
// every other code page to the link of each cell that uses a table.
func fromWindows1252(raw []byte) (string, error) {
	from0x80 := []rune("€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ")
	var text strings.Builder
	for _, b := range raw {
		r := rune(b)
		if 0x80 <= b && b < 0xA0 {
			r = from0x80[b-0x80]
		}
		if r == utf8.RuneError {
			return text.String(), fmt.Errorf("byte 0x%02X is neither UTF-8 nor Windows-1252", b)
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}
