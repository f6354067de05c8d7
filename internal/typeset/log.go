package typeset

import (
	"bytes"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Remark is an error or a warning of TeX's. File and Line are unset where it gives none.
type Remark struct {
	File    string
	Line    int
	Message string
	Fatal   bool
	// Lacking has the characters that no font had, in place of a message.
	Lacking []rune
	// about is a class or a package that is missing, or within which the error is.
	about string
}

var (
	texError     = regexp.MustCompile(`(?m)^(?:(?:\./)?(\S+\.\w+):(\d+): |! |!\b)(.*(?:\n\(\w+\) .*)*)`)
	continued    = regexp.MustCompile(`\n\(\w+\) +`)
	errorPlace   = regexp.MustCompile(`(?m)^(?:l\.\d+|<argument>|<recently read>|\\\S+ .*->) ?(.*)$`)
	missingFile  = regexp.MustCompile("File `(.*)' not found")
	missingStyle = regexp.MustCompile(`I couldn't open style file (\S+)`)
	bibtexError  = regexp.MustCompile(`(?m)^(I couldn't open .*|Illegal, .*|I found no .*|.*---line \d+ of file .*)$`)
)

// failures picks what went wrong from the logs of TeX and BibTeX, or else from the end of what latexmk printed.
func failures(log, bibtexLog, output string) []Remark {
	if m := texError.FindStringSubmatch(log); m != nil {
		line, _ := strconv.Atoi(m[2])
		message := strings.TrimSuffix(continued.ReplaceAllString(m[3], " "), ".")
		_, rest, _ := strings.Cut(log, m[0])
		about := ""
		if path.IsAbs(m[1]) {
			about = path.Base(m[1])
		}
		if file := missingFile.FindStringSubmatch(message); file != nil {
			about = file[1]
			message = file[1] + " is not found; install the TeX package that has it, or put it beside the document"
		} else if place := errorPlace.FindStringSubmatch(rest); place != nil && strings.TrimSpace(place[1]) != "" {
			message += ", at: " + strings.TrimSpace(place[1])
		}
		return []Remark{{File: m[1], Line: line, Message: "TeX: " + strings.ToValidUTF8(message, ""), Fatal: true, about: about}}
	}
	if m := missingStyle.FindStringSubmatch(bibtexLog); m != nil {
		return []Remark{{Message: "BibTeX: " + m[1] + " is not found; install it, put it beside the document, or name another style", Fatal: true, about: m[1]}}
	}
	if message := bibtexError.FindString(bibtexLog); message != "" {
		return []Remark{{Message: "BibTeX: " + message, Fatal: true}}
	}
	if strings.Contains(log, "No pages of output") {
		return []Remark{{Message: "TeX found nothing to put on a page", Fatal: true}}
	}
	return []Remark{{Message: "latexmk failed: " + lastLines(output), Fatal: true}}
}

// lineNaming finds the line of some LaTeX that loads a file, which TeX does not give. It is 0 if there is none.
func lineNaming(file string, text []byte) int {
	name := regexp.QuoteMeta(strings.ToValidUTF8(strings.TrimSuffix(file, path.Ext(file)), ""))
	at := regexp.MustCompile(`(?m)^[^%\n]*\\(?:documentclass|usepackage|RequirePackage|input|includegraphics|bibliographystyle)\b[^%\n]*[{, ]` + name + `[.,} ]`).FindIndex(text)
	if at == nil {
		return 0
	}
	return 1 + bytes.Count(text[:at[0]], []byte("\n"))
}

func lastLines(output string) string {
	const enough = 3
	lines := strings.Split(strings.TrimSpace(output), "\n")
	return strings.Join(lines[max(0, len(lines)-enough):], "\n\t")
}

var (
	overfull  = regexp.MustCompile(`(?m)^Overfull \\hbox \(([0-9.]+)pt too wide\) .*?lines? (\d+)`)
	undefined = regexp.MustCompile("(?m)Warning: ((?:Reference|Citation) `.*') on page .* undefined on input line (\\d+)")
	tooLarge  = regexp.MustCompile(`Float too large for page by ([0-9.]+)pt on input line (\d+)`)
	offPage   = regexp.MustCompile(`(?s)Overfull \\vbox \(([0-9.]+)pt too high\) has occurred while \\output is active.*?\[(\d+)`)
	noGlyph   = regexp.MustCompile(`(?m)^Missing character: (.*)!$`)
	noFont    = regexp.MustCompile(`(?m)^(?:No font has |Missing character: .*\()U\+([0-9A-F]+)`)
)

// warnings picks from a log what a reader of the PDF would notice.
func warnings(log, main string) []Remark {
	const visible, enough = 5.0, 20 // points, and remarks
	var remarks []Remark
	seen := map[string]bool{}
	add := func(line, message string) {
		n, _ := strconv.Atoi(line)
		if !seen[line+message] {
			seen[line+message], remarks = true, append(remarks, Remark{File: main, Line: n, Message: strings.ToValidUTF8(message, "")})
		}
	}
	for _, m := range undefined.FindAllStringSubmatch(log, -1) {
		add(m[2], "TeX: "+m[1]+" is undefined")
	}
	var lacking []rune
	for _, m := range noFont.FindAllStringSubmatch(log, -1) {
		if code, _ := strconv.ParseInt(m[1], 16, 32); !slices.Contains(lacking, rune(code)) {
			lacking = append(lacking, rune(code))
		}
	}
	if lacking != nil {
		remarks = slices.Insert(remarks, 0, Remark{Lacking: lacking})
	}
	for _, m := range noGlyph.FindAllStringSubmatch(log, -1) {
		if !noFont.MatchString(m[0]) {
			add("", "TeX left out a character: "+m[1])
		}
	}
	for _, m := range offPage.FindAllStringSubmatch(log, -1) {
		const foot = 20 // points that are free below the text
		if points, _ := strconv.ParseFloat(m[1], 64); points > foot {
			add("", fmt.Sprintf("something runs %.0f pt past the foot of page %s; split it", points, m[2]))
		}
	}
	for _, m := range overfull.FindAllStringSubmatch(log, -1) {
		if points, _ := strconv.ParseFloat(m[1], 64); points > visible {
			add(m[2], fmt.Sprintf("a line runs %.0f pt into the margin; reword or break it", points))
		}
	}
	for _, m := range tooLarge.FindAllStringSubmatch(log, -1) {
		if points, _ := strconv.ParseFloat(m[1], 64); points > visible {
			add(m[2], fmt.Sprintf("this figure or table is %.0f pt too tall for a page; split it", points))
		}
	}
	if more := len(remarks) - enough; more > 0 {
		return append(remarks[:enough], Remark{Message: fmt.Sprintf("and %d more of TeX's warnings", more)})
	}
	return remarks
}
