package typeset

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Remark is an error or a warning of TeX's. File and Line are unset where it gives none.
type Remark struct {
	File    string
	Line    int
	Message string
	Fatal   bool
}

var (
	texError    = regexp.MustCompile(`(?m)^(?:(?:\./)?(\S+\.\w+):(\d+): |! |!\b)(.*(?:\n\(\w+\) .*)*)`)
	continued   = regexp.MustCompile(`\n\(\w+\) +`)
	errorPlace  = regexp.MustCompile(`(?m)^(?:l\.\d+|<argument>|<recently read>|\\\S+ .*->) ?(.*)$`)
	missingFile = regexp.MustCompile("File `(.*)' not found")
	bibtexError = regexp.MustCompile(`(?m)^(I couldn't open .*|Illegal, .*|I found no .*|.*---line \d+ of file .*)$`)
)

// failures picks what went wrong from the logs of TeX and BibTeX, or else from the end of what latexmk printed.
func failures(log, bibtexLog, output string) []Remark {
	if m := texError.FindStringSubmatch(log); m != nil {
		line, _ := strconv.Atoi(m[2])
		message := strings.TrimSuffix(continued.ReplaceAllString(m[3], " "), ".")
		_, rest, _ := strings.Cut(log, m[0])
		if file := missingFile.FindStringSubmatch(message); file != nil {
			message = file[1] + " is not found; install the TeX package that has it, or put it beside the document"
		} else if place := errorPlace.FindStringSubmatch(rest); place != nil && strings.TrimSpace(place[1]) != "" {
			message += ", at: " + strings.TrimSpace(place[1])
		}
		return []Remark{{m[1], line, "TeX: " + strings.ToValidUTF8(message, ""), true}}
	}
	if message := bibtexError.FindString(bibtexLog); message != "" {
		return []Remark{{Message: "BibTeX: " + message, Fatal: true}}
	}
	if strings.Contains(log, "No pages of output") {
		return []Remark{{Message: "TeX found nothing to put on a page", Fatal: true}}
	}
	return []Remark{{Message: "latexmk failed: " + lastLines(output), Fatal: true}}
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
	noGlyph   = regexp.MustCompile(`(?m)^Missing character: (.*)!$`)
)

// warnings picks from a log what a reader of the PDF would notice.
func warnings(log, main string) []Remark {
	const visible, enough = 5.0, 20 // points, and remarks
	var remarks []Remark
	add := func(line, message string) {
		n, _ := strconv.Atoi(line)
		remarks = append(remarks, Remark{File: main, Line: n, Message: strings.ToValidUTF8(message, "")})
	}
	for _, m := range undefined.FindAllStringSubmatch(log, -1) {
		add(m[2], "TeX: "+m[1]+" is undefined")
	}
	for _, m := range noGlyph.FindAllStringSubmatch(log, -1) {
		add("", "TeX left out a character: "+m[1])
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
	return remarks[:min(len(remarks), enough)]
}
