// Package front is the syntax of front matter: the YAML between the lines of dashes that a document starts with.
package front

import (
	"cmp"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Split separates the front matter, with its lines of dashes, from the rest.
func Split(lines []source.Line, log *source.Log) (matter, body []source.Line) {
	trimmed := func(i int) string { return strings.TrimRight(lines[i].Text, " \t") }
	first := 0
	for first < len(lines) && trimmed(first) == "" {
		first++
	}
	if first+1 >= len(lines) || trimmed(first) != "---" {
		return nil, lines
	}
	next := first + 1
	for next < len(lines)-1 && trimmed(next) == "" {
		next++
	}
	if key, _, ok := strings.Cut(trimmed(next), ":"); next > first+1 && (!ok || strings.Contains(key, " ")) {
		return nil, lines // a horizontal rule
	}
	for i := first + 1; i < len(lines); i++ {
		if trimmed(i) == "---" || trimmed(i) == "..." {
			return lines[first : i+1], lines[i+1:]
		}
	}
	log.Errorf(lines[first].Origin.Position, "the front matter is never closed; end it with a line of ---")
	return nil, lines
}

// Defaults are the options that front matter can set for all cells, and a cell for itself.
type Defaults struct {
	Eval, Echo, Include, Error, Warning bool
	Cache                               bool
	Output                              string // "true", "false" or "asis"
	CodeFold                            string // "true", "false" or "show"
	CodeSummary                         string
	FigureWidth, FigureHeight           float64
}

// Readers gives the reader of each option.
func (d *Defaults) Readers() option.Readers {
	const maxInches = 100
	flag := func(b *bool) func(option.Value) { return func(v option.Value) { *b = v.Bool() } }
	return option.Readers{
		"eval": flag(&d.Eval), "echo": flag(&d.Echo), "include": flag(&d.Include), "error": flag(&d.Error), "warning": flag(&d.Warning),
		// Quarto's third choice runs the cells again, as no cache does.
		"cache":        func(v option.Value) { d.Cache = v.Choice("refresh") == "true" },
		"output":       func(v option.Value) { d.Output = v.Choice("asis") },
		"code-fold":    func(v option.Value) { d.CodeFold = v.Choice("show") },
		"code-summary": func(v option.Value) { d.CodeSummary = v.Scalar() },
		"fig-width":    func(v option.Value) { d.FigureWidth = v.Number(maxInches) },
		"fig-height":   func(v option.Value) { d.FigureHeight = v.Number(maxInches) },
	}
}

// Matter is a document's settings.
type Matter struct {
	// Format is the one being written. The options under its name replace those at the top level.
	Format tree.Format
	// Options has every key, in the order that they take effect.
	Options []option.Value
	// Profiles are the names that when-profile holds for.
	Profiles []string

	Title, Subtitle, Date, Abstract, Description []source.Line
	Authors                                      []Author
	Keywords                                     []string
	Language                                     string
	Order                                        int // in a folder's index; 0 if unset

	Contents, NumberSections bool
	ContentsDepth            int
	NumberDepth              int // 0 if unset
	ContentsTitle            string

	Bibliographies, NoCite, StyleSheets []option.Value
	Template, CSL                       option.Value
	// CitationStyle is "numeric" or "author-date", or "" if unset.
	CitationStyle string
	Paper         Paper
	// Extra holds the keys that only a template of the author's can use.
	Extra map[string]string
	// Unused are the options of its book that mean nothing to this document. Another chapter may ask for them.
	Unused []option.Value

	// Kinds has the word for each prefix of labels that the author has added.
	Kinds map[string]string
	// WordFile is the path of any file that language names.
	WordFile string
	// Boxes has the callouts that the author has added, by their classes.
	Boxes map[string]Box
	// Colophon has the lines for the foot of a page, such as its licence.
	Colophon [][]source.Line

	// ForSlides is set if the document itself names a format of slides.
	ForSlides bool
	// Emoji is set if names such as :smile: stand for them.
	Emoji bool

	Params    []Param
	Cells     Defaults
	TimeLimit time.Duration // 0 if unset

	path      string
	offsets   []int
	inherited []option.Value
	// words has the author's own, by keys such as thm-title.
	words map[string]string
}

// readLater are the keys that are read where they are used, from [Matter.Value].
var readLater = strings.Fields("date-format default-image-extension license copyright page-footer categories tags cover-image doi institute body-footer date-modified citation " +
	numberedBlocks + " " + customCallouts)

// Parse reads front matter as [Split] returns it. It reports whether the YAML could be read at all.
// The layers are the settings of any book that the document is in, weakest first.
func Parse(path string, matter, body []source.Line, format tree.Format, log *source.Log, layers ...option.Value) (*Matter, bool) {
	m := &Matter{
		Format: format, Language: "en", Contents: format == tree.HTML, NumberSections: true, ContentsDepth: 3, Extra: map[string]string{},
		words: map[string]string{}, path: path,
		Cells: Defaults{Eval: true, Echo: true, Include: true, Warning: true, Output: "true", CodeFold: "false", CodeSummary: "Code"},
	}
	if len(matter) > 0 {
		matter = matter[1 : len(matter)-1]
	}
	root, ok := option.Parse(matter, log)
	m.Options = slices.Concat(root.Fields(), formatOptions(root.Field("format"), format, log))
	if len(layers) > 0 {
		m.inherited = inherited(layers, format, log)
		m.Options = option.Merge(m.inherited, m.Options)
	}
	m.readSlides(root.Field("format"), log)
	m.read(body, log)
	if len(m.Date) == 1 {
		m.Date[0].Text = m.dateOf(m.Date[0].Text)
	}
	m.ContentsTitle = cmp.Or(m.ContentsTitle, m.Word("toc"), "Contents")
	return m, ok
}

var condition = regexp.MustCompile(`(?:-meta=|\{\{<\s*meta\s+)["']?([\w-]+)`)

// asksFor reports whether a shortcode or a condition, such as when-meta="answers", reads a key.
func asksFor(body []source.Line, key string) bool {
	return slices.ContainsFunc(body, func(line source.Line) bool {
		return strings.Contains(line.Text, "meta") &&
			slices.ContainsFunc(condition.FindAllStringSubmatch(line.Text, -1), func(m []string) bool { return m[1] == key })
	})
}

func (m *Matter) read(body []source.Line, log *source.Log) {
	readers, forPaper := m.readers(), m.Paper.readers(log)
	// A key that is close to one of these is taken for a slip. Later keys are not added, or old documents would gain faults.
	common := slices.AppendSeq([]string{"author", "authors", "execute"}, maps.Keys(readers))
	readers["csl"] = func(v option.Value) { m.readStyle(v, log) }
	readers["citation-style"] = readers["csl"]
	readers["crossref"] = func(v option.Value) { m.readKinds(v, log) }
	readers["language"] = func(v option.Value) { m.readLanguage(v, log) }
	readers["filters"] = func(v option.Value) { checkFilters(v, body, log) }
	readers["from"] = func(v option.Value) { m.readFrom(v, log) }
	readers["number-depth"] = func(v option.Value) { m.NumberDepth = v.Count(6) }
	readers["execute"] = func(v option.Value) { m.readExecute(v, log) }
	readers["output"] = func(v option.Value) { m.readOutput(v, log) }
	if m.Format == tree.LaTeX {
		maps.Copy(readers, forPaper)
	} else {
		readers["number-offset"] = func(v option.Value) { m.readOffsets(v, log) }
	}
	var others []option.Value
	for _, field := range m.Options {
		if reader, known := readers[field.Key]; known {
			reader(field)
		} else if !slices.Contains([]string{"format", "author", "authors"}, field.Key) && !m.readWord(languageKeys.Replace(field.Key), field) {
			others = append(others, field)
		}
	}
	m.readBoxes()
	m.readColophon(log)
	m.Authors = readAuthors(slices.Concat(m.Value("author").List(), m.Value("authors").List()), m.Value("affiliations").List(), log)
	for i := range m.Authors {
		if institutes := m.Value("institute").List(); m.Authors[i].Affiliations == nil {
			for _, institute := range institutes {
				m.Authors[i].Affiliations = append(m.Authors[i].Affiliations, affiliation(institute))
			}
		}
	}
	m.readCitation()
	for _, field := range others {
		switch suggestion := source.Suggest(field.Key, common, ""); {
		case m.Template.Text != "" || m.Format == tree.LaTeX && m.Paper.Partials != nil:
			m.Extra[field.Key] = field.Text
		case field.Key == "affiliations", Needless(field.Key) && !m.mattersOnPaper(field.Key), asksFor(body, field.Key), forPaper[field.Key] != nil,
			slices.Contains(readLater, field.Key) && (m.Format == tree.HTML || !slices.Contains([]string{"license", "copyright", "doi", "body-footer", "date-modified"}, field.Key)):
		case m.isInherited(field):
			if field.Key != "book" {
				m.Unused = append(m.Unused, field)
			}
		case suggestion != "":
			log.Errorf(field.KeyPos, "unknown option %s; %s", field.Key, suggestion)
		default:
			if suggestion = source.Suggest(field.Key, slices.Collect(maps.Keys(readers)), ""); suggestion != "" {
				suggestion = "; " + suggestion
			}
			log.Noticef(field.KeyPos, "the option %s is not supported, and is ignored%s", field.Key, suggestion)
		}
	}
}

// Value is the value that a key has in the end. It is null if the key is not there.
func (m *Matter) Value(key string) option.Value {
	for _, field := range slices.Backward(m.Options) {
		if field.Key == key {
			return field
		}
	}
	return option.Value{}
}

// IsTrue reports whether a key such as "answers" or "params.answers" is true. As in Quarto, no other value counts.
func (m *Matter) IsTrue(path string) bool {
	keys := strings.Split(path, ".")
	v := m.Value(keys[0])
	for _, key := range keys[1:] {
		v = v.Field(key)
	}
	if i := slices.IndexFunc(m.Params, func(p Param) bool { return "params."+p.Name == path }); i >= 0 {
		v.Text = m.Params[i].Shown // the command line may have set it
	}
	return slices.Contains([]string{"true", "yes", "on"}, strings.ToLower(v.Text))
}

// readStyle reads csl, and citation-style, which to Pandoc is another name for it.
func (m *Matter) readStyle(v option.Value, log *source.Log) {
	want := map[string]string{"csl": "a .csl file", "citation-style": "numeric, author-date or a .csl file"}[v.Key]
	switch style := v.Text; {
	case v.Kind != option.List && v.Kind != option.Map && (v.Key == "csl" || strings.HasSuffix(style, ".csl")):
		m.CSL, m.Extra[v.Key] = v, style
	case style == "numeric" || style == "author-date":
		m.CitationStyle, m.Extra[v.Key] = style, style
	case m.Format == tree.HTML: // such a document rendered before these keys were read
		m.Extra[v.Key] = style
		log.Noticef(v.Origin.Position, "this %s is ignored; make it %s", v.Key, want)
	default:
		v.Want(want)
	}
}

// readTemplate skips a template for the other format.
func (m *Matter) readTemplate(v option.Value) {
	extension := strings.ToLower(filepath.Ext(v.Scalar()))
	if isLaTeX := extension == ".tex" || extension == ".latex"; isLaTeX == (m.Format == tree.LaTeX) {
		m.Template = v
	}
}

func (m *Matter) readers() option.Readers {
	markdown := func(lines *[]source.Line) func(option.Value) { return func(v option.Value) { *lines = v.Lines() } }
	list := func(values *[]option.Value) func(option.Value) { return func(v option.Value) { *values = v.List() } }
	readers := option.Readers{
		"title": markdown(&m.Title), "subtitle": markdown(&m.Subtitle), "date": markdown(&m.Date),
		"abstract": markdown(&m.Abstract), "description": markdown(&m.Description),
		"bibliography": list(&m.Bibliographies), "nocite": list(&m.NoCite), "css": list(&m.StyleSheets),
		"params":          m.readParams,
		"lang":            func(v option.Value) { m.Language = v.Scalar() },
		"order":           func(v option.Value) { m.Order = v.Count(1_000_000) },
		"toc":             func(v option.Value) { m.Contents = v.Bool() },
		"toc-depth":       func(v option.Value) { m.ContentsDepth = v.Count(6) },
		"toc-title":       func(v option.Value) { m.ContentsTitle = v.Scalar() },
		"number-sections": func(v option.Value) { m.NumberSections = v.Bool() },
		"template":        m.readTemplate,
		"keywords": func(v option.Value) {
			m.Keywords = nil
			for _, keyword := range v.List() {
				m.Keywords = append(m.Keywords, keyword.Scalar())
			}
		},
	}
	maps.Copy(readers, m.Cells.Readers())
	return readers
}

func (m *Matter) readExecute(v option.Value, log *source.Log) {
	readers := m.Cells.Readers()
	readers["timeout"] = func(v option.Value) {
		const year = 365 * 24 * 60 * 60
		if limit, err := time.ParseDuration(v.Text); err == nil && limit > 0 {
			m.TimeLimit = limit
		} else {
			m.TimeLimit = time.Duration(v.Number(year) * float64(time.Second))
		}
	}
	readers["enabled"] = func(v option.Value) { m.Cells.Eval = m.Cells.Eval && v.Bool() }
	known := slices.Collect(maps.Keys(readers))
	for _, field := range v.Fields() {
		if Needless(field.Key) {
			readers[field.Key] = func(option.Value) {}
		} else if hint := source.Suggest(field.Key, known, ""); readers[field.Key] == nil && (hint == "" || m.isInherited(field)) {
			readers[field.Key] = func(option.Value) {}
			log.Noticef(field.KeyPos, "the option %s is not supported, and is ignored%s", field.Key, strings.TrimSuffix("; "+hint, "; "))
		}
	}
	v.Read(readers)
}

// readOutput reads the cells' option, whose name R Markdown uses for formats.
func (m *Matter) readOutput(v option.Value, log *source.Log) {
	if v.Kind == option.Map || strings.Contains(v.Text, "_") || strings.Contains(v.Text, "::") || v.Text == "pdf" || v.Text == "html" {
		if !m.readPageOutput(v) {
			log.Noticef(v.KeyPos, "R Markdown's output is not supported, and is ignored; --to chooses the format")
		}
		return
	}
	m.Cells.Readers()["output"](v)
}

// readPageOutput follows R Markdown's html_document, and reports whether it knew all of its options.
func (m *Matter) readPageOutput(v option.Value) bool {
	i := slices.IndexFunc(v.Items, func(f option.Value) bool { return strings.Contains(f.Key, "html_document") })
	if i < 0 || m.Format != tree.HTML {
		return m.Format == tree.HTML && strings.Contains(v.Text, "html_document")
	}
	known := true
	for _, field := range v.Items[i].Items {
		switch key := strings.ReplaceAll(field.Key, "_", "-"); {
		case (key == "toc" || key == "number-sections") && field.Kind == option.Bool, key == "toc-depth" && field.Kind == option.Int:
			m.readers()[key](field)
		case !Needless(key):
			known = false
		}
	}
	return known
}
