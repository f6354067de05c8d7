package tex

import (
	"maps"
	"slices"
	"strings"
)

// packages has well-known commands that are not built in. Their names are no slips, however near to another.
var packages = map[string]string{
	"xy": `\xymatrix \ar`,
}

// misplaced says where the commands belong that are known, but not everywhere.
var misplaced = map[string]string{
	`\hline \hdashline \cline \intertext \shortintertext`: `put it at the start of a row, after \\`,
	`\multicolumn`:     "put it at the start of a cell",
	`\includegraphics`: "put the image beside the formula, as ![](file)",
	`\[ \] \(`:         "remove it, since this is a formula already",
}

func (p *parser) unknown(t token) atom {
	const enough = 20
	p.errorf(t, "unknown TeX command %s; %s", t.text, p.advice(t.text))
	if len(p.errors) >= enough {
		p.input, p.stopped = nil, true
	}
	return atom{xml: emptyRow}
}

func (p *parser) advice(command string) string {
	const define = `define it with \newcommand`
	if packageCommands[command] != nil {
		return "this form of the command of " + packageOf(command) + " is not read; give its arguments in braces and no options, or " + define
	}
	for name, list := range packages {
		if slices.Contains(strings.Fields(list), command) {
			return "the package " + name + " has it, and a page has no packages, so " + define
		}
	}
	for list, advice := range misplaced {
		if slices.Contains(strings.Fields(list), command) {
			return advice
		}
	}
	// The author's own macros come first, as the likelier. An alias is seldom what was meant.
	known := append(slices.Sorted(maps.Keys(p.macros)), slices.DeleteFunc(Commands(), func(name string) bool { return aliases()[name] != "" })...)
	return hint(command, known, define)
}

// hint names what a word is one slip of the fingers away from, and otherwise gives some advice.
// Short words are all near each other, so they get the advice.
func hint(word string, known []string, advice string) string {
	const shortest = 4
	if len(strings.TrimPrefix(word, `\`)) < shortest {
		return advice
	}
	for _, near := range []func(a, b string) bool{strings.EqualFold, oneSlip} {
		if i := slices.IndexFunc(known, func(name string) bool { return near(word, name) }); i >= 0 {
			return "did you mean " + known[i] + "?"
		}
	}
	return advice
}

// oneSlip reports whether a letter added, dropped, changed or swapped with the next makes typed from name. The first letter is seldom wrong.
func oneSlip(typed, name string) bool {
	const safeToChange = 6 // in shorter words, another letter makes another word: \cond and \cong
	same := 0
	for same < min(len(typed), len(name)) && typed[same] == name[same] {
		same++
	}
	a, b := typed[same:], name[same:]
	switch {
	case strings.TrimPrefix(typed[:same], `\`) == "":
		return false
	case len(a) == len(b)+1:
		return a[1:] == b && (len(typed) >= safeToChange || a[0] == typed[same-1])
	case len(a)+1 == len(b):
		return a == b[1:]
	case len(a) != len(b) || a == "":
		return false
	}
	return a[1:] == b[1:] && len(typed) >= safeToChange || len(a) > 1 && a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:]
}
