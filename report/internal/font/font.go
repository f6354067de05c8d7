// Package font embeds Latin Modern in a page, cut down to the characters that the page uses.
//
// The whole maths font would add 650 kB to every page. Subsetting libraries
// drop its MATH table, without which no bracket grows and no sum is large, so
// this package writes a small font of its own from the outlines.
package font

import (
	"encoding/base64"
	"fmt"
	"html"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"codeberg.org/go-fonts/latin-modern/lmmath"
	"codeberg.org/go-fonts/latin-modern/lmroman10bold"
	"codeberg.org/go-fonts/latin-modern/lmroman10italic"
	"codeberg.org/go-fonts/latin-modern/lmroman10regular"

	"github.com/tandem-notebook/tandem/report/internal/tex"
)

type face struct {
	// The font's licence asks that a changed font take a new name.
	family, name, descriptors string
	otf                       []byte

	// A preview asks for the same characters again and again.
	last atomic.Pointer[cut]
}

type cut struct {
	characters []rune
	rule       string
}

var (
	textFaces = []*face{
		{family: "Tandem Text", name: "TandemText-Regular", otf: lmroman10regular.TTF},
		{family: "Tandem Text", name: "TandemText-Italic", descriptors: "font-style:italic;", otf: lmroman10italic.TTF},
		{family: "Tandem Text", name: "TandemText-Bold", descriptors: "font-weight:bold;", otf: lmroman10bold.TTF},
	}
	mathsFace = &face{family: "Tandem Math", name: "TandemMath-Regular", otf: lmmath.TTF}
)

// Rules gives the @font-face rules for some HTML.
func Rules(page string) (string, error) {
	text, maths := charactersOf(page)
	var rules strings.Builder
	rules.WriteString("/* Subsets of Latin Modern, by B. Jackowski, J. M. Nowacki and others, under the GUST Font License. */\n")
	for _, f := range append(slices.Clone(textFaces), mathsFace) {
		characters := text
		if f == mathsFace {
			characters = maths
		}
		rule, err := f.ruleFor(slices.Sorted(maps.Keys(characters)))
		if err != nil {
			return "", fmt.Errorf("cannot embed the font %s: %w", f.name, err)
		}
		rules.WriteString(rule)
	}
	return rules.String(), nil
}

func charactersOf(page string) (text, maths map[rune]bool) {
	text, maths = map[rune]bool{}, map[rune]bool{}
	for r := ' '; r <= '~'; r++ {
		text[r] = true
	}
	for _, r := range "‘’“”–—…" { // the page has these as entities
		text[r] = true
	}
	for _, r := range page {
		if r > '~' {
			text[r] = true
		}
	}
	for _, formula := range strings.Split(page, "<math")[1:] {
		formula, _, _ = strings.Cut(formula, "</math>")
		maths['√'], maths[' '] = true, true
		for piece := range strings.SplitSeq(formula, "<") {
			_, content, _ := strings.Cut(piece, ">")
			for _, r := range html.UnescapeString(content) {
				maths[r], maths[tex.Italic(r)] = true, true
			}
		}
	}
	return text, maths
}

func (f *face) ruleFor(characters []rune) (string, error) {
	if len(characters) == 0 {
		return "", nil
	}
	if last := f.last.Load(); last != nil && slices.Equal(characters, last.characters) {
		return last.rule, nil
	}
	tables, err := subset(f.otf, f.name, characters)
	if err != nil {
		return "", err
	}
	rule := fmt.Sprintf("@font-face{font-family:%q;%ssrc:url(data:font/woff;base64,%s)}\n",
		f.family, f.descriptors, base64.StdEncoding.EncodeToString(woff(tables)))
	f.last.Store(&cut{characters, rule})
	return rule, nil
}
