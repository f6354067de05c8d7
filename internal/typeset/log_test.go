package typeset

import (
	"reflect"
	"testing"
)

func TestFailuresTakeEachFormOfError(t *testing.T) {
	for log, want := range map[string]Remark{
		"(./a.aux)\n./a.tex:7: Undefined control sequence.\nl.7 \\oops\n": {File: "a.tex", Line: 7, Message: `TeX: Undefined control sequence, at: \oops`, Fatal: true},
		"! Emergency stop.\n": {Message: "TeX: Emergency stop", Fatal: true},
		"!pdfTeX error: pdflatex (file a.png): libpng: internal error\n": {Message: "TeX: pdfTeX error: pdflatex (file a.png): libpng: internal error", Fatal: true},
	} {
		if got := failures(log, "", ""); len(got) != 1 || !reflect.DeepEqual(got[0], want) {
			t.Errorf("%q: got %v, want %v", log, got, want)
		}
	}
}

func TestCharactersWithoutAFontAreOneRemark(t *testing.T) {
	const log = "No font has U+4E2D\nNo font has U+4E2D\nMissing character: There is no я (U+044F) in font a!\n"
	if got, want := warnings(log, "a.tex"), []Remark{{Lacking: []rune("中я")}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
