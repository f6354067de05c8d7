package latex

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/front"
)

// class is what the writer must know of a document class.
type class struct {
	name    string
	options []string
	// standard is set for LaTeX's own classes and their like, whose fonts and captions may be changed.
	standard, chapters bool
	// unknown is set for a class that may define any name.
	unknown bool

	// em is the font's size in points. The widths of a column and of the page are in ems, and the height is in lines.
	em, column, page, height float64
	twoColumns               bool
	// geometry has the options for the package of that name.
	geometry []string

	// numbered is how many levels of heading have numbers unless more are asked for.
	numbered int
	appendix string
	// ownTheorems is set where amsthm cannot be loaded.
	ownTheorems                   bool
	numericStyle, authorDateStyle string
	setsBibliographyStyle         bool
	title                         titleStyle
}

func (c class) headings() []string {
	levels := []string{"chapter", "section", "subsection", "subsubsection", "paragraph"}
	if c.chapters {
		return levels
	}
	return levels[1:]
}

func (c class) has(option string) bool { return slices.Contains(c.options, option) }

var (
	isBookClass = regexp.MustCompile(`book$|rep(or)?t$|^ctexrep$`)
	hasChapters = regexp.MustCompile(`\\LoadClass\w*\s*(?:\[[^\]]*\])?\s*\{(?:\w*book|\w*rep(?:or)?t|memoir)\}|\\(?:newcommand|def)\s*\{?\\chapter\b`)
)

func newClass(m *front.Matter) class {
	const leading = 1.2
	c := class{name: cmp.Or(m.Paper.Class, "article"), options: slices.Clone(m.Paper.ClassOptions), geometry: m.Paper.Geometry, numbered: 3, em: 10}
	if size := m.Value("fontsize").Text; size != "" {
		c.options = append(c.options, strings.TrimSuffix(size, "pt")+"pt")
	}
	if size := strings.ToLower(m.Value("papersize").Text); size != "" {
		c.options = append(c.options, strings.TrimSuffix(size, "paper")+"paper")
	}
	c.twoColumns = c.has("twocolumn")
	// The text's width and height in points, on the smaller of A4 and letter paper.
	width, height := 345.0, 550.0
	if c.twoColumns {
		width = 455
	}
	switch base := filepath.Base(c.name); base {
	case "article", "scrartcl", "scrarticle", "extarticle":
		c.standard = true
	case "report", "book", "scrreprt", "scrreport", "scrbook", "extreport", "extbook", "memoir":
		c.standard, c.chapters = true, true
		if base == "memoir" {
			c.numbered = 2
		}
	case "IEEEtran":
		c.twoColumns, width, height = !c.has("onecolumn"), 516, 660
		c.title, c.numbered, c.appendix, c.numericStyle, c.authorDateStyle = ieeeTitle, 4, `\appendices`, "IEEEtran", "IEEEtranSN"
		if c.has("conference") {
			c.title = ieeeConferenceTitle
		}
	case "llncs":
		c.title, c.numbered, c.ownTheorems, c.numericStyle, width = springerTitle, 2, true, "splncs04", 347
	case "acmart":
		c.twoColumns = c.has("sigconf") || c.has("sigplan") || c.has("acmtog")
		c.title, c.unknown, c.numericStyle, c.authorDateStyle, width = acmTitle, true, "ACM-Reference-Format", "ACM-Reference-Format", 395
		if c.twoColumns {
			width = 505
		}
	case "elsarticle":
		c.twoColumns = c.twoColumns || c.has("5p")
		c.title, c.numericStyle, c.authorDateStyle = elsevierTitle, "elsarticle-num", "elsarticle-harv"
	case "revtex4-1", "revtex4-2":
		c.title, c.setsBibliographyStyle, c.twoColumns, width = revtexTitle, true, c.twoColumns || c.has("reprint"), 470
		c.numbered = 0 // for some journals
		// By default the class moves footnotes into the reference list, losing those of captions and tables, and hides keywords.
		if !c.has("footinbib") {
			c.options = append(c.options, "nofootinbib")
		}
		if m.Keywords != nil && !c.has("noshowkeys") {
			c.options = append(c.options, "showkeys")
		}
	case "amsart":
		c.title = amsTitle
	default:
		c.unknown, c.chapters = true, isBookClass.MatchString(base)
	}
	if m.Paper.Class == "" && m.Template.Text == "" && c.geometry == nil {
		c.geometry = []string{map[bool]string{false: "margin=3cm", true: "margin=2cm"}[c.twoColumns]}
	}
	if c.geometry != nil {
		width, height = withinMargins(c.geometry)
	}
	for _, size := range []float64{9, 11, 12} {
		if c.has(fmt.Sprintf("%gpt", size)) {
			c.em = size
		}
	}
	c.page, c.column, c.height = width/c.em, width/c.em, 0.9*height/c.em/leading
	if c.twoColumns {
		c.column = (c.page - 1.5) / 2
	}
	return c
}

// FigureSize is the size in inches at which a plot fits a column unscaled, so that its type is as large as it was meant to be.
func FigureSize(m *front.Matter) (width, height float64) {
	const widest, lowest, shape, pointsPerInch = 5.0, 2.5, 0.64, 72.27
	c := newClass(m)
	width = min(widest, math.Floor(10*c.column*c.em/pointsPerInch)/10)
	return width, max(lowest, shape*width)
}

var margin = regexp.MustCompile(`^(?:h?margin|left|right)\s*=\s*([0-9.]+)\s*(in|cm|mm|pt)$`)

// withinMargins guesses the text's width and height in points, from the options of the package geometry.
func withinMargins(options []string) (width, height float64) {
	const paperWidth, paperHeight, usual = 597, 795, 90
	side := float64(usual)
	for _, option := range options {
		if m := margin.FindStringSubmatch(option); m != nil {
			number, _ := strconv.ParseFloat(m[1], 64)
			side = min(number*map[string]float64{"in": 72.27, "cm": 28.45, "mm": 2.845, "pt": 1}[m[2]], 2*usual)
		}
	}
	return paperWidth - 2*side, paperHeight - 2*max(side, usual*2/3)
}
