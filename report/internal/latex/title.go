package latex

import (
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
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
	revtexTitle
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

// head writes the pieces of the title block. Footnotes that the class has no place for wait for the end of the block.
func (w *writer) head() head {
	d := w.document
	named := func(n ast.Node) string {
		p := place{width: w.width, boxed: true, argument: true, oneLine: true, holdsNotes: true}
		p.thanks = !w.class.unknown && (w.class.title == plainTitle || w.class.title == springerTitle) && w.own.template == ""
		return strings.TrimSpace(w.within(p, func() string { return w.children(n) }))
	}
	h := head{title: named(d.Title), subtitle: w.short(d.Subtitle), date: w.short(d.Date)}
	h.abstract = strings.TrimSpace(w.within(place{width: w.width, boxed: true, argument: true, holdsNotes: true}, func() string { return w.children(d.Abstract) }))
	for _, keyword := range w.matter.Keywords {
		h.keywords = append(h.keywords, w.escape(keyword, nil))
	}
	for _, a := range d.Authors {
		written := author{name: named(a.Name), email: w.escape(a.Email, nil), orcid: a.ORCID, corresponding: a.Corresponding}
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
	withSubtitle := `\title{` + joinSome(`\\[0.5ex]`+"\n", h.title, map[bool]string{true: `{\large ` + h.subtitle + "}"}[h.subtitle != ""]) + "}"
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
		return joinSome("\n", title, with(`\subtitle`, h.subtitle), h.springerAuthors()), joinSome("\n", `\maketitle\setcounter{footnote}{0}`, h.abstractBlock())
	case acmTitle:
		return "", joinSome("\n", title, with(`\subtitle`, h.subtitle), h.acmAuthors(), h.abstractBlock(), with(`\keywords`, keywords), `\maketitle`)
	case elsevierTitle:
		if keywords != "" {
			keywords = environment("keyword", "", strings.Join(h.keywords, ` \sep `))
		}
		return "", environment("frontmatter", "", joinSome("\n", withSubtitle, h.elsevierAuthors(), h.abstractBlock(), keywords))
	case revtexTitle:
		return "", joinSome("\n", withSubtitle, h.revtexAuthors(), with(`\date`, h.date), h.abstractBlock(), with(`\keywords`, keywords), `\maketitle`)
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
