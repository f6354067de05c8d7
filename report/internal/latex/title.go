package latex

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// titleStyle is a class's way to give the title and the authors.
type titleStyle int

const (
	plainTitle titleStyle = iota
	ieeeTitle
	ieeeConferenceTitle
	springerTitle
	acmTitle
	elsevierTitle
	amsTitle
)

// head is the title block as LaTeX.
type head struct {
	title, subtitle, date, abstract string
	keywords                        []string
	authors                         []author
	// affiliations are the distinct ones, in order.
	affiliations []string
}

type author struct {
	name, email, orcid string
	corresponding      bool
	affiliations       []int // indexes
}

// head writes the pieces of the title block. Its footnotes wait for the end of the block, and so work with any class.
func (w *writer) head() head {
	d := w.document
	h := head{title: w.short(d.Title), subtitle: w.short(d.Subtitle), date: w.short(d.Date)}
	h.abstract = strings.TrimSpace(w.within(place{width: w.width, boxed: true, argument: true, holdsNotes: true}, func() string { return w.children(d.Abstract) }))
	for _, keyword := range w.matter.Keywords {
		h.keywords = append(h.keywords, w.escape(keyword, nil))
	}
	for _, a := range d.Authors {
		written := author{name: w.short(a.Name), email: w.escape(a.Email, nil), orcid: a.ORCID, corresponding: a.Corresponding}
		for _, affiliation := range a.Affiliations {
			text := w.short(affiliation)
			if !slices.Contains(h.affiliations, text) {
				h.affiliations = append(h.affiliations, text)
			}
			written.affiliations = append(written.affiliations, slices.Index(h.affiliations, text))
		}
		h.authors = append(h.authors, written)
	}
	return h
}

// numbers lists an author's affiliations as "1,3". It is empty where all authors have the same one.
func (h head) numbers(a author) string {
	if len(h.affiliations) == 1 && !slices.ContainsFunc(h.authors, func(a author) bool { return a.affiliations == nil }) {
		return ""
	}
	numbers := make([]string, len(a.affiliations))
	for i, index := range a.affiliations {
		numbers[i] = strconv.Itoa(index + 1)
	}
	return strings.Join(numbers, ",")
}

func (h head) affiliationsOf(a author) []string {
	names := make([]string, len(a.affiliations))
	for i, index := range a.affiliations {
		names[i] = h.affiliations[index]
	}
	return names
}

// with gives a command with its argument, or nothing if that is empty.
func with(command, argument string) string {
	if argument == "" {
		return ""
	}
	return command + "{" + argument + "}"
}

// joinSome joins the pieces that are not empty.
func joinSome(separator string, pieces ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(pieces), func(piece string) bool { return piece == "" }), separator)
}

// details gives what a footnote says of an author.
func (a author) details() string {
	var orcid string
	if a.orcid != "" {
		orcid = `ORCID \href{https://orcid.org/` + a.orcid + "}{" + a.orcid + "}"
	}
	return joinSome(", ", map[bool]string{true: "Corresponding author"}[a.corresponding], with(`\texttt`, a.email), orcid)
}

func (h head) abstractBlock() string {
	if h.abstract == "" {
		return ""
	}
	return environment("abstract", "", h.abstract)
}

// titleBlock gives the commands that declare the title, and those that show it with the abstract.
func (w *writer) titleBlock(h head) (declare, show string) {
	if h.title == "" && h.authors == nil {
		return "", joinSome("\n", with(`\noindent\textit`, joinSome(", ", h.subtitle, h.date)), h.plainSummary(w.class.chapters))
	}
	title := `\title{` + h.title + "}"
	withSubtitle := `\title{` + joinSome(`\\[0.5ex]`+"\n", h.title, with("", with(`\large `, h.subtitle))) + "}"
	keywords := strings.Join(h.keywords, ", ")
	switch w.class.title {
	case ieeeTitle, ieeeConferenceTitle:
		if keywords != "" {
			keywords = environment("IEEEkeywords", "", keywords)
		}
		return joinSome("\n", withSubtitle, h.ieeeAuthors(w.class.title == ieeeConferenceTitle), with(`\IEEEspecialpapernotice`, h.date)),
			joinSome("\n", `\maketitle`, h.abstractBlock(), keywords)
	case springerTitle:
		h.abstract = joinSome("\n", h.abstract, with(`\keywords`, strings.Join(h.keywords, ` \and `)))
		return joinSome("\n", title, with(`\subtitle`, h.subtitle), h.springerAuthors()), joinSome("\n", `\maketitle`, h.abstractBlock())
	case acmTitle:
		return "", joinSome("\n", title, with(`\subtitle`, h.subtitle), h.acmAuthors(), h.abstractBlock(), with(`\keywords`, keywords), `\maketitle`)
	case elsevierTitle:
		if keywords != "" {
			keywords = environment("keyword", "", strings.Join(h.keywords, ` \sep `))
		}
		return "", environment("frontmatter", "", joinSome("\n", withSubtitle, h.elsevierAuthors(), h.abstractBlock(), keywords))
	case amsTitle:
		return "", joinSome("\n", `\title{`+joinSome(": ", h.title, h.subtitle)+"}", h.amsAuthors(), with(`\date`, h.date), with(`\keywords`, keywords), h.abstractBlock(), `\maketitle`)
	}
	return joinSome("\n", withSubtitle, h.plainAuthors(), `\date{`+h.date+"}"), joinSome("\n", `\maketitle`, h.plainSummary(w.class.chapters))
}

func (h head) plainSummary(isBook bool) string {
	abstract := h.abstractBlock()
	if isBook && abstract != "" {
		abstract = "\\chapter*{Abstract}\n" + h.abstract
	}
	if h.keywords == nil {
		return abstract
	}
	return joinSome("\n", abstract, environment("quote", `\small`, `\textbf{Keywords:} `+strings.Join(h.keywords, ", ")))
}

// plainAuthors sets the names as a paragraph, so that any number of them fit, above the affiliations.
func (h head) plainAuthors() string {
	var names []string
	for _, a := range h.authors {
		names = append(names, `\mbox{`+a.name+with(`\textsuperscript`, h.numbers(a))+"}"+with(`\thanks`, a.details()))
	}
	if len(names) <= 1 && h.affiliations == nil {
		return `\author{` + strings.Join(names, "") + "}"
	}
	lines := []string{strings.Join(names, "\\qquad\n")}
	for i, affiliation := range h.affiliations {
		lines = append(lines, `\small `+with(`\textsuperscript`, h.numbers(author{affiliations: []int{i}}))+affiliation)
	}
	return "\\author{\\parbox{0.9\\textwidth}{\\centering\n" + strings.Replace(strings.Join(lines, "\\\\\n"), "\\\\\n", "\\\\[1ex]\n", 1) + "}}"
}

func (h head) ieeeAuthors(conference bool) string {
	var names, notes []string
	for _, a := range h.authors {
		if conference {
			names = append(names, a.name+with(`\textsuperscript`, h.numbers(a)))
		} else {
			names = append(names, a.name)
		}
		switch at := strings.Join(h.affiliationsOf(a), " and "); {
		case !conference && at != "":
			notes = append(notes, `\thanks{`+joinSome(". ", a.name+" is with "+strings.TrimSuffix(at, "."), a.details())+".}")
		case !conference && a.details() != "":
			notes = append(notes, `\thanks{`+a.name+": "+a.details()+".}")
		case a.details() != "":
			notes = append(notes, a.name+": "+a.details())
		}
	}
	if !conference {
		return `\author{` + joinSome("%\n", append([]string{strings.Join(names, ", ")}, notes...)...) + "}"
	}
	var lines []string
	for i, affiliation := range h.affiliations {
		lines = append(lines, with(`\textsuperscript`, h.numbers(author{affiliations: []int{i}}))+`\textit{`+affiliation+"}")
	}
	const perLine = 4
	var rows []string
	for row := range slices.Chunk(names, perLine) {
		rows = append(rows, strings.Join(row, ", "))
	}
	return `\author{` + joinSome("\n", with(`\IEEEauthorblockN`, strings.Join(rows, ",\\\\\n")), with(`\IEEEauthorblockA`, strings.Join(append(lines, notes...), "\\\\\n"))) + "}"
}

func (h head) springerAuthors() string {
	var names, unplaced []string
	emails := make([][]string, len(h.affiliations))
	for _, a := range h.authors {
		names = append(names, a.name+with(`\inst`, h.numbers(a))+with(`\orcidID`, a.orcid)+map[bool]string{true: `\thanks{Corresponding author.}`}[a.corresponding])
		if a.affiliations != nil {
			emails[a.affiliations[0]] = append(emails[a.affiliations[0]], a.email)
		} else {
			unplaced = append(unplaced, a.email)
		}
	}
	institutes := make([]string, len(h.affiliations))
	for i, affiliation := range h.affiliations {
		institutes[i] = joinSome("\\\\\n", affiliation, with(`\email`, joinSome(", ", emails[i]...)))
	}
	last := joinSome("\\\\\n", strings.Join(institutes, " \\and\n"), with(`\email`, joinSome(", ", unplaced...)), h.date)
	return `\author{` + strings.Join(names, " \\and\n") + "}\n" + `\institute{` + last + "}"
}

func (h head) acmAuthors() string {
	var lines []string
	for _, a := range h.authors {
		lines = append(lines, `\author{`+a.name+"}", map[bool]string{true: `\authornote{Corresponding author.}`}[a.corresponding], with(`\orcid`, a.orcid))
		for _, affiliation := range h.affiliationsOf(a) {
			lines = append(lines, `\affiliation{\institution{`+affiliation+`}\country{}}`)
		}
		lines = append(lines, with(`\email`, a.email))
	}
	return joinSome("\n", lines...)
}

func (h head) elsevierAuthors() string {
	var lines []string
	for i, a := range h.authors {
		command, name := `\author`, a.name
		if numbers := h.numbers(a); numbers != "" {
			command += "[" + numbers + "]"
		}
		if a.details() == "" {
			lines = append(lines, command+"{"+name+"}")
		} else {
			lines = append(lines, fmt.Sprintf(`%s{%s\fnref{a%d}}\fntext[a%[3]d]{%s}`, command, name, i, a.details()))
		}
	}
	for i, affiliation := range h.affiliations {
		command := `\address`
		if numbers := h.numbers(author{affiliations: []int{i}}); numbers != "" {
			command += "[" + numbers + "]"
		}
		lines = append(lines, command+"{"+affiliation+"}")
	}
	return strings.Join(lines, "\n")
}

func (h head) amsAuthors() string {
	var lines []string
	for _, a := range h.authors {
		lines = append(lines, `\author{`+a.name+"}", with(`\address`, strings.Join(h.affiliationsOf(a), "; ")))
		if a.details() != "" {
			lines = append(lines, `\thanks{`+a.name+": "+a.details()+"}")
		}
	}
	return joinSome("\n", lines...)
}
