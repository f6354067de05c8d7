package latex

import (
	"fmt"
	"slices"
	"strings"
)

// plainAuthors sets the names as a paragraph, so that any number of them fit, above the affiliations.
func (h head) plainAuthors() string {
	const few = 5 // LaTeX has only nine signs for the title's footnotes
	var names, details []string
	for _, a := range h.authors {
		name := `\mbox{` + a.name + with(`\textsuperscript`, h.numbers(a)) + "}"
		if len(h.authors) <= few {
			name += with(`\thanks`, a.details())
		} else if a.details() != "" {
			details = append(details, strings.TrimSpace(strings.Split(a.name, `\thanks`)[0])+": "+a.details()+".")
		}
		names = append(names, name)
	}
	if details != nil {
		names[0] += `\thanks{\raggedright ` + strings.Join(details, "\n") + "}"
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
		} else if a.email != "" { // it follows the last institute, so it needs its owner's name
			unplaced = append(unplaced, strings.Split(a.name, `\thanks`)[0]+`: \email{`+a.email+"}")
		}
	}
	institutes := make([]string, len(h.affiliations))
	for i, affiliation := range h.affiliations {
		institutes[i] = joinSome("\\\\\n", affiliation, with(`\email`, joinSome(", ", emails[i]...)))
	}
	last := joinSome("\\\\\n", strings.Join(institutes, " \\and\n"), strings.Join(unplaced, "\\\\\n"), h.date)
	return `\author{` + strings.Join(names, " \\and\n") + "}\n" + `\institute{` + last + "}"
}

func (h head) acmAuthors() string {
	var lines []string
	for _, a := range h.authors {
		lines = append(lines, `\author{`+a.name+"}", map[bool]string{true: `\authornote{Corresponding author.}`}[a.corresponding], with(`\orcid`, a.orcid))
		for _, affiliation := range h.affiliationsOf(a) {
			lines = append(lines, `\affiliation{\institution{`+affiliation+`}\country{}}`)
		}
		if a.affiliations == nil { // or the next author's would be theirs too
			lines = append(lines, `\affiliation{\country{}}`)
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

func (h head) revtexAuthors() string {
	var lines []string
	for _, a := range h.authors {
		lines = append(lines, `\author{`+a.name+"}", with(`\thanks`, a.details()))
		for _, affiliation := range h.affiliationsOf(a) {
			lines = append(lines, `\affiliation{`+affiliation+"}")
		}
		if a.affiliations == nil { // or the next author's would be theirs too
			lines = append(lines, `\noaffiliation`)
		}
	}
	return joinSome("\n", lines...)
}
