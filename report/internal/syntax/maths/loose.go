package maths

import (
	"regexp"

	"github.com/tandem-notebook/tandem/report/internal/tex"
)

var (
	looseFormula = regexp.MustCompile("^\\$([^$`]{0,200}\\\\[a-zA-Z]{2}[^$`]{0,200})\\$(?:[^$]|$)")
	notProse     = regexp.MustCompile(`\\(?:text|math|operator)[a-z]*\{[^{}]*\}|\\[a-zA-Z]+|[_^]\{[^{}]*\}`)
	// proseWord is two letters in a row but for a differential, a letter of another script, or the end of a sentence.
	proseWord = regexp.MustCompile(`[a-ce-zA-Z]\pL|d\pL\pL|[^\x00-\x7f]|\. +\S|^\d[\d.,]* |\\$`)
)

// looseLength is that of a formula that has a space inside its dollars or a digit after them, or 0.
// Those make text of any other, but this has commands of TeX and no words.
func looseLength(line []byte) int {
	m := looseFormula.FindSubmatch(line)
	if m == nil || proseWord.Match(notProse.ReplaceAll(m[1], []byte("+"))) {
		return 0
	}
	if _, faults := new(tex.Converter).Convert(string(m[1]), false); faults != nil {
		return 0
	}
	return len(m[1]) + 2
}
