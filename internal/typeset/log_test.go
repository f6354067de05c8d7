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

func TestWhatRunsOffAPageIsToldOf(t *testing.T) {
	got := warnings("[3]\nOverfull \\vbox (90.2pt too high) has occurred while \\output is active []\n\n [4] [5]", "a.tex")
	if len(got) != 1 || got[0].Message != "something runs 90 pt past the foot of page 4; split it" {
		t.Errorf("got %v", got)
	}
}
