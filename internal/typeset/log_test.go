package typeset

import "testing"

func TestFailuresTakeEachFormOfError(t *testing.T) {
	for log, want := range map[string]Remark{
		"(./a.aux)\n./a.tex:7: Undefined control sequence.\nl.7 \\oops\n": {"a.tex", 7, `TeX: Undefined control sequence, at: \oops`, true},
		"! Emergency stop.\n": {Message: "TeX: Emergency stop", Fatal: true},
		"!pdfTeX error: pdflatex (file a.png): libpng: internal error\n": {Message: "TeX: pdfTeX error: pdflatex (file a.png): libpng: internal error", Fatal: true},
	} {
		if got := failures(log, "", ""); len(got) != 1 || got[0] != want {
			t.Errorf("%q: got %v, want %v", log, got, want)
		}
	}
}
