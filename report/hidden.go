package report

import (
	"cmp"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/ipynb"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// SetProfiles names the profiles that when-profile holds for, such as "teacher".
func (d *Document) SetProfiles(names []string) { d.matter.Profiles = slices.Clone(names) }

// hidden lists the stretches of the source that are hidden, in the order of their columns.
func (d *Document) hidden(hides func(*tree.Attrs) bool) []doc.Conditional {
	hidden := slices.DeleteFunc(slices.Clone(d.doc.Conditionals), func(c doc.Conditional) bool { return !hides(&c.Attrs) })
	slices.SortStableFunc(hidden, func(a, b doc.Conditional) int { return cmp.Compare(a.First.Column, b.First.Column) })
	return hidden
}

// hiddenFromNotebook keeps what is only for a page or only for paper, since a notebook can be rendered as either.
func (d *Document) hiddenFromNotebook(a *tree.Attrs) bool {
	named := a.Any("when-format", tree.Notebook.Is) || a.Any("unless-format", tree.Notebook.Is)
	return d.matter.Hides(a, tree.Notebook) && (named || d.matter.Hides(a, tree.HTML) && d.matter.Hides(a, tree.LaTeX))
}

// inHidden reports whether a notebook is to leave a node out.
func (d *Document) inHidden(n ast.Node) bool {
	block, ok := tree.Within[*tree.Div](n)
	return ok && (d.hiddenFromNotebook(&block.Attrs) || d.inHidden(block))
}

// hashed is the text that the footer's hash is of. It has nothing hidden, or the hash would confirm a guess at an answer.
func (d *Document) hashed() string {
	hidden := d.hiddenFromOutput()
	if len(hidden) == 0 {
		return source.Join(d.lines) + strings.Join(d.doc.Read, "")
	}
	matter, _ := front.Split(d.lines, new(source.Log))
	return d.public(without(slices.Concat(matter, d.expanded), hidden), hidden) + strings.Join(d.doc.Read[:min(len(d.matter.Bibliographies), len(d.doc.Read))], "")
}

// public gives some lines of an edition without their comments, and without the front matter that only hidden text needs.
func (d *Document) public(lines []source.Line, hidden []doc.Conditional) string {
	matter, body := front.Split(lines, new(source.Log))
	shown := withoutComments(source.Join(without(d.expanded, hidden)))
	return source.Join(front.Public(matter, shown, d.withheldParams(hidden))) + withoutComments(source.Join(body))
}

// withheldParams names the parameters that only hidden text uses.
func (d *Document) withheldParams(hidden []doc.Conditional) []string {
	if len(hidden) == 0 {
		return nil
	}
	matter, _ := front.Split(d.lines, new(source.Log))
	all := slices.Concat(matter, d.expanded)
	return d.matter.Withheld(source.Join(all), withoutComments(source.Join(without(all, hidden))))
}

// hiddenFromOutput lists what the page or the paper does not show.
func (d *Document) hiddenFromOutput() []doc.Conditional {
	return d.hidden(func(a *tree.Attrs) bool { return d.matter.Hides(a, d.matter.Format) })
}

// withholdsCode reports whether a profile or a key of the front matter hides any code that runs.
func (d *Document) withholdsCode() bool {
	hidden := d.hidden(func(a *tree.Attrs) bool {
		return a.Value("when-profile")+a.Value("unless-profile")+a.Value("when-meta")+a.Value("unless-meta") != "" && d.matter.Hides(a, d.matter.Format)
	})
	count := func(lines []source.Line) int { return strings.Count(source.Join(lines), "{go}") }
	return len(hidden) > 0 && count(without(d.expanded, hidden)) < count(d.expanded)
}

// edition is the document without what a notebook must not have.
func (d *Document) edition() *Document {
	hidden := d.hidden(d.hiddenFromNotebook)
	if len(hidden) == 0 && len(d.matter.Profiles) == 0 && !d.hasEditions {
		return d
	}
	var first doc.Conditional
	if len(hidden) > 0 {
		first = slices.MinFunc(hidden, func(a, b doc.Conditional) int { return cmp.Compare(a.First.Line, b.First.Line) })
		d.doc.Noticef(first.First, "this is hidden, so it is left out with any cells in it (%d hidden in all); --profile chooses the edition", len(hidden))
	}
	left := without(d.lines, hidden)
	text := d.public(left, hidden)
	if text != source.Join(left) {
		d.doc.Noticef(source.At(d.path, 1).Position, "an edition has no comments, and no front matter that its text does not read, so those are left out; keep this file as the source")
	}
	lines := source.Lines(text, source.At(d.path, 1))
	edition := parseIn(&doc.Doc{Dir: d.doc.Dir, Root: d.doc.Root, InBook: d.doc.InBook, Inputs: []string{d.path}}, d.path, lines, tree.HTML, d.layers)
	withheld := d.withheldParams(hidden) // which a project may have declared
	edition.matter.Params = slices.DeleteFunc(edition.matter.Params, func(p front.Param) bool { return slices.Contains(withheld, p.Name) })
	edition.matter.Profiles, edition.matter.Options = d.matter.Profiles, d.matter.Options // which a project may have added to
	for _, left := range edition.hidden(edition.hiddenFromNotebook) {
		if left.First.Filename == d.path {
			edition.doc.Errorf(first.First, "some hidden text cannot be cut out of the source; put it in a ::: block")
		}
	}
	return edition
}

// without cuts stretches out of lines, and with them the footnotes that only they refer to.
func without(lines []source.Line, hidden []doc.Conditional) []source.Line {
	lineOf := func(pos token.Position) token.Position { return token.Position{Filename: pos.Filename, Line: pos.Line} }
	starts := map[token.Position][]doc.Conditional{}
	for _, c := range hidden {
		starts[lineOf(c.First)] = append(starts[lineOf(c.First)], c)
	}
	var kept []source.Line
	var open *doc.Conditional
	before := "" // the text of the line that is being joined across a cut
	for _, line := range lines {
		here, done := lineOf(line.Origin.Position), 0
		offset := func(pos token.Position) int { return max(0, min(pos.Column-line.Origin.Column, len(line.Text))) }
		typed := line.Text != "" && line.Text != ipynb.Separator // those between a notebook's cells have no place of their own
		end := func() {
			if open != nil && typed && lineOf(open.Last) == here {
				open, done = nil, max(done, min(offset(open.Last)+1, len(line.Text)))
			}
		}
		end()
		for _, c := range starts[here] {
			if start := offset(c.First); open == nil && typed && done <= start && start < len(line.Text) && strings.IndexByte("[:`~", line.Text[start]) >= 0 {
				open, before = &c, before+line.Text[done:start]
				end()
			}
		}
		if open == nil {
			line.Text, before = before+line.Text[done:], ""
			kept = append(kept, line)
		}
	}
	return withoutOrphans(kept, source.Join(lines))
}

var definition = regexp.MustCompile(`^ {0,3}(\[[^\[\]]+\]):`)

// withoutOrphans drops the definitions of footnotes and links that the whole text uses, and the lines do not.
func withoutOrphans(lines []source.Line, whole string) []source.Line {
	rest, whole := strings.ToLower(source.Join(lines)), strings.ToLower(whole) // a link's label may be in either case
	var kept []source.Line
	orphan, afterBlank := "", false
	for _, line := range lines {
		blank := strings.TrimSpace(line.Text) == ""
		if m := definition.FindStringSubmatch(strings.ToLower(line.Text)); m != nil {
			if orphan = ""; strings.Count(rest, m[1]) == 1 && strings.Count(whole, m[1]) > 1 {
				orphan = m[1]
			}
		} else if indented := strings.HasPrefix(line.Text, "    ") || strings.HasPrefix(line.Text, "\t"); !strings.HasPrefix(orphan, "[^") ||
			!blank && !indented && (afterBlank || strings.ContainsAny(line.Text[:1], "#:`~")) {
			orphan = ""
		}
		if afterBlank = blank; orphan == "" || blank {
			kept = append(kept, line)
		}
	}
	if len(kept) == len(lines) {
		return lines
	}
	return withoutOrphans(kept, whole) // a footnote may refer to another
}
