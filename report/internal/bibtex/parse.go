// Package bibtex reads BibTeX and biblatex files, formats their entries for a
// reference list, and writes the cited ones out again for BibTeX or pandoc.
package bibtex

import (
	"fmt"
	"regexp"
	"strings"
)

// maxField keeps @string definitions that double each other from filling memory.
const maxField = 64 << 10

// noBreakSpace counts as a space between fields, where an entry copied from a web page has it.
const noBreakSpace = "\u00a0"

// Entry is one reference.
type Entry struct {
	Type, Key string
	// Fields has TeX text under lower-case names.
	Fields map[string]string
	Offset int
	doubts []Error // what was read, though perhaps not as meant
}

// Error is a fault in a file.
type Error struct {
	Offset  int
	Message string
	Key     string // of the entry that it is in, if that has one
}

type parser struct {
	text     string
	at       int
	strings  map[string]string
	preamble string
	fault    *Error
	doubts   []Error
}

var months = strings.Fields("January February March April May June July August September October November December")

func predefinedStrings() map[string]string {
	defined := map[string]string{}
	for _, month := range months {
		defined[strings.ToLower(month[:3])] = month
	}
	return defined
}

// Parse reads the entries of one file.
func Parse(text string) ([]Entry, []Error) {
	p := parser{text: text, strings: predefinedStrings()}
	return p.entries()
}

var entryLine = regexp.MustCompile(`\n[ \t]*@`)

// entries goes on after a fault with the next line that starts an entry.
func (p *parser) entries() (entries []Entry, faults []Error) {
	const mostReread = 256 << 20 // bytes; each brace that is never closed costs a reading to the end
	for reread := 0; p.nextEntry(); {
		start := p.at
		entry := p.entry()
		if entry.Key != "" { // even after a fault, so that its citations are not blamed as well
			entries = append(entries, entry)
		}
		if p.fault == nil {
			continue
		}
		p.fault.Key = entry.Key
		faults, p.fault = append(faults, *p.fault), nil
		next := entryLine.FindStringIndex(p.text[start:])
		if next == nil {
			break
		}
		if reread += p.at - start; reread > mostReread {
			return entries, append(faults, Error{Offset: start, Message: "too many entries are never closed, so the rest of the file is not read; mend them"})
		}
		p.at = start + next[0]
	}
	return entries, faults
}

// nextEntry skips the comments between entries, which may hold an e-mail address.
func (p *parser) nextEntry() bool {
	for p.space(); p.at < len(p.text); p.space() {
		if p.text[p.at] == '@' {
			return true
		}
		if p.word(" \t\n") == "" {
			p.at++
		}
	}
	return false
}

func (p *parser) fail(offset int, format string, args ...any) {
	if p.fault == nil {
		p.fault = &Error{Offset: offset, Message: fmt.Sprintf(format, args...)}
	}
}

func (p *parser) doubt(offset int, format string, args ...any) {
	p.doubts = append(p.doubts, Error{Offset: offset, Message: fmt.Sprintf(format, args...)})
}

func (p *parser) space() {
	for p.at < len(p.text) {
		switch p.text[p.at] {
		case ' ', '\t', '\n':
			p.at++
		case '%':
			p.word("\n")
		default:
			if !strings.HasPrefix(p.text[p.at:], noBreakSpace) {
				return
			}
			p.at += len(noBreakSpace)
		}
	}
}

func (p *parser) accept(c byte) bool {
	if p.space(); p.at < len(p.text) && p.text[p.at] == c {
		p.at++
		return true
	}
	return false
}

// word reads up to any of the stops. If the first is a space, a no-break space stops it too.
func (p *parser) word(stops string) string {
	start := p.at
	for p.at < len(p.text) && strings.IndexByte(stops, p.text[p.at]) < 0 && (stops[0] != ' ' || !strings.HasPrefix(p.text[p.at:], noBreakSpace)) {
		p.at++
	}
	return p.text[start:p.at]
}

func (p *parser) name() string {
	p.space()
	return strings.ToLower(p.word(" \t\n\"#%'(),={}@"))
}

func (p *parser) entry() Entry {
	e := Entry{Offset: p.at, Fields: map[string]string{}}
	p.at++
	e.Type = p.name()
	closer := byte('}')
	switch {
	case p.accept('('):
		closer = ')'
	case p.accept('{'):
	case e.Type == "comment":
		return Entry{}
	default:
		p.fail(e.Offset, "expected an entry such as @article{key, ...}; start a comment with %%")
		return Entry{}
	}
	switch e.Type {
	case "comment":
		p.delimited(closer)
		return Entry{}
	case "preamble":
		if p.preamble += p.value() + "\n"; !p.accept(closer) {
			p.fail(p.at, "expected the %c that ends the preamble", closer)
		}
		return Entry{}
	case "string":
		p.fields(p.strings, closer)
		return Entry{}
	}
	p.space()
	if e.Key = p.word(" \t\n,={" + string(closer)); e.Key == "" || p.accept('=') {
		p.fail(e.Offset, "this entry has no key; write one after the brace, and then a comma")
		return Entry{}
	}
	if !p.accept(closer) {
		if !p.accept(',') {
			p.fail(p.at, "expected a comma after the key %s; a key has no spaces", e.Key)
		}
		p.doubts = nil
		p.fields(e.Fields, closer)
		e.doubts = p.doubts
	}
	return e
}

func (p *parser) fields(fields map[string]string, closer byte) {
	for p.fault == nil && !p.accept(closer) {
		start := p.at
		name := p.name()
		if name == "" || !p.accept('=') {
			p.fail(start, "expected a field such as title = {...}, or the %c that ends the entry", closer)
			return
		}
		doubts := len(p.doubts)
		value := p.value()
		if old := fields[name]; old != "" && old != value && shown(name) {
			p.doubt(start, "the field %s is given twice, and the last is used; remove one", name)
		} else if !shown(name) || name == "month" { // exports leave it bare, as in month = June
			p.doubts = p.doubts[:doubts]
		}
		fields[name] = value
		if end := p.at; !p.accept(',') && (p.at == len(p.text) || p.text[p.at] != closer) {
			p.fail(len(strings.TrimRight(p.text[:end], " \t\n")), "expected a comma or %c after the field %s; check its braces too", closer, name)
		}
	}
}

func (p *parser) value() string {
	var value strings.Builder
	for more := true; more && p.fault == nil; more = p.accept('#') {
		p.space()
		start := p.at
		if p.accept('{') {
			value.WriteString(p.delimited('}'))
		} else if p.accept('"') {
			value.WriteString(p.delimited('"'))
		} else if name := p.name(); name == "" {
			p.fail(start, "this field has no value; write it between braces")
		} else if defined, ok := p.strings[name]; ok {
			value.WriteString(defined)
		} else {
			if value.WriteString(p.text[start:p.at]); name[0] > '9' {
				p.doubt(start, "no @string defines %s, so it is shown as it is; define it, or write the text between braces", p.text[start:p.at])
			}
		}
		if value.Len() > maxField {
			p.fail(start, "this field is longer than the limit of %d bytes; shorten it", maxField)
			return ""
		}
	}
	return value.String()
}

// delimited reads up to the closer that is outside all braces.
func (p *parser) delimited(closer byte) string {
	start := p.at
	for depth := 0; p.at < len(p.text); p.at++ {
		switch c := p.text[p.at]; {
		case c == closer && depth == 0 && (c != '"' || p.text[p.at-1] != '\\'):
			p.at++
			return p.text[start : p.at-1]
		case c == '{':
			depth++
		case c == '}':
			depth--
		}
	}
	p.fail(start-1, "this %c is never closed; add %c", p.text[start-1], closer)
	return ""
}
