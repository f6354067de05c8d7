package resolve

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// outline gives each heading of the body a label and, if wanted, a number. Appendices get letters.
func (r *resolver) outline(body ast.Node, numbered bool) []*tree.Heading {
	headings := slices.DeleteFunc(tree.All[*tree.Heading](body), func(h *tree.Heading) bool {
		_, inNote := tree.Within[*tree.Note](h)
		return inNote || h.InView
	})
	above, start := r.offsets(rankLevels(headings))
	nestViews(body)
	repeats := map[string]int{}
	for _, h := range headings {
		h.Words = r.doc.PlainText(h)
		if h.Label == "" {
			slug := slug(h.Words)
			for h.Label = slug; r.labels[h.Label] != nil; h.Label = fmt.Sprintf("%s-%d", slug, repeats[slug]) {
				repeats[slug]++
			}
			r.define(&h.Target)
		}
	}
	if numbered {
		numberSections(headings, cmp.Or(r.matter.NumberDepth, deepestLevel), start...)
		for _, h := range headings {
			if h.Number != "" {
				h.Number = above + h.Number
			}
		}
	}
	return headings
}

// offsets divides number-offset into what each number starts with, such as "12." if there is no # heading, and the counts of the levels in use.
func (r *resolver) offsets(levels []int) (above string, start []int) {
	for _, level := range levels {
		start = append(start, r.matter.Offset(level))
	}
	for level := 1; len(levels) > 0 && level < levels[0]; level++ {
		if n := r.matter.Offset(level); n > 0 || above != "" {
			above += strconv.Itoa(n) + "."
		}
	}
	return above, start
}

var typedNumber = regexp.MustCompile(`^\d{1,2}(?:[.)]|(?:\.\d{1,2})+\.?)\s`)

// hasTypedNumbers reports whether the author has numbered the sections in their titles, as one may where Quarto gives them none.
func (r *resolver) hasTypedNumbers(body ast.Node) bool {
	headings := tree.All[*tree.Heading](body)
	typed := slices.DeleteFunc(slices.Clone(headings), func(h *tree.Heading) bool { return !typedNumber.MatchString(r.doc.PlainText(h)) })
	return len(typed) > 1 && !slices.ContainsFunc(headings, func(h *tree.Heading) bool { return tree.Prefix(h.Label) == "sec" })
}

// nestViews sets the headings of views below the section that they are in.
func nestViews(body ast.Node) {
	section := 0
	for _, h := range tree.All[*tree.Heading](body) {
		if h.InView {
			h.Level = max(h.Level, section+1)
		} else {
			section = h.Level
		}
	}
}

// rankLevels counts the levels that are in use from 1, and gives them as they were.
func rankLevels(headings []*tree.Heading) []int {
	var levels []int
	for _, h := range headings {
		if h.Level > 0 && !slices.Contains(levels, h.Level) {
			levels = append(levels, h.Level)
		}
	}
	slices.Sort(levels)
	for _, h := range headings {
		h.Level = max(1, 1+slices.Index(levels, h.Level))
	}
	return levels
}

const deepestLevel = 6

func numberSections(headings []*tree.Heading, depth int, counts ...int) {
	appendices, inAppendix, skipBelow := 0, false, 0
	for _, h := range headings {
		if _, inTheorem := tree.Within[*tree.Theorem](h); inTheorem { // as in Quarto
			continue
		}
		if h.Level <= skipBelow {
			skipBelow = 0
		}
		if h.Has("unnumbered") && skipBelow == 0 {
			skipBelow = h.Level
		}
		if skipBelow > 0 || h.Level > depth {
			continue
		}
		counts = append(counts, make([]int, h.Level)...)[:h.Level]
		if h.Level == 1 {
			inAppendix = h.Has("appendix")
		}
		if h.Level == 1 && inAppendix {
			appendices++
		} else {
			counts[h.Level-1]++
		}
		parts := strings.Fields(strings.Trim(fmt.Sprint(counts), "[]"))
		if inAppendix {
			parts[0] = strings.ToUpper(tree.Letter(appendices - 1))
		}
		h.Number = strings.Join(parts, ".")
	}
}

// slug follows Pandoc, so that links to #a-heading carry over.
func slug(words string) string {
	kept := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsSpace(r) || strings.ContainsRune("_-.", r) {
			return unicode.ToLower(r)
		}
		return -1
	}, words)
	if id := strings.TrimLeftFunc(strings.Join(strings.Fields(kept), "-"), func(r rune) bool { return !unicode.IsLetter(r) }); id != "" {
		return id
	}
	return "section"
}

// linkHeading points a link at the first heading with its title. If none is shown, the brackets are text.
func linkHeading(link *tree.HeadingLink, outline []*tree.Heading) {
	words := func(title string) string { return strings.Join(strings.Fields(title), " ") }
	i := slices.IndexFunc(outline, func(h *tree.Heading) bool { return strings.EqualFold(words(h.Words), words(link.Title)) })
	if i < 0 {
		tree.Replace(link, tree.NewGroup(&tree.Literal{Value: "["}, tree.Contents(link), &tree.Literal{Value: "]" + link.Rest}))
		return
	}
	to := ast.NewLink()
	to.Destination = []byte("#" + outline[i].Label)
	tree.Replace(link, tree.With(to, tree.Contents(link)))
}
