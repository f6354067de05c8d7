package cli

import (
	"fmt"

	"github.com/tandem-notebook/tandem/internal/typeset"
)

const installTeX = "install TeX Live, as with apt install latexmk texlive-latex-extra texlive-fonts-recommended texlive-publishers lmodern"

// checkPDF says which of the programs for render --to pdf and for csl: are there.
func checkPDF(say func(topic, found string, err error)) {
	path, err := typeset.FindTeX()
	if err != nil {
		err = fmt.Errorf("%w: render --to pdf uses TeX; %s", err, installTeX)
	}
	say("TeX", path, err)
	if path, err = typeset.FindBrowser(); err != nil {
		err = fmt.Errorf("%w: without TeX, render --to pdf prints the page with one; apt install chromium", err)
	}
	say("Chromium", path, err)
	path, err = onPath("pandoc", "only citation styles from csl: need it; apt install pandoc")
	say("pandoc", path, err)
}
