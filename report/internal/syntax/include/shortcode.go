package include

import (
	"bytes"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	// The groups are a third brace that quotes it, the name, and the first argument.
	shortcode = regexp.MustCompile(`(?s)^\{\{(\{?)<\s*([\w-]+)\s*["']?([^\s"'>]*).*?>\}\}\}?`)
	variable  = regexp.MustCompile(`\{\{<\s*(meta|var)\s+["']?([^\s"'>]+)["']?\s*>\}\}`)
	// destination is a link's, with a variable in it.
	destination = regexp.MustCompile(`^\(([^\s()]*(?:` + variable.String() + `[^\s()]*?)+)\)`)
)

const variablesFile = "_variables.yml"

type shortcodes struct {
	doc    *doc.Doc
	matter *front.Matter
	// variables is nil until one is asked for.
	variables *option.Value
	// open are the values being set, outermost first.
	open []string
	uses int
}

// Syntax handles the shortcodes that [Expand] leaves.
func Syntax(d *doc.Doc, matter *front.Matter) doc.Syntax {
	s := &shortcodes{doc: d, matter: matter}
	return doc.Syntax{
		Inlines: []util.PrioritizedValue{doc.OnInline("{", s.parse), doc.OnInline("[!", s.link)},
		Holds: func(reader text.Reader, _ parser.Context) bool { // the end of a shortcode is no quotation
			line, _ := reader.PeekLine()
			return bytes.HasPrefix(bytes.TrimLeft(line, " "), []byte(">}}"))
		},
		Signs: "{",
		Lower: func(root ast.Node) {
			for _, f := range tree.All[*tree.Formula](root) {
				if at := variable.FindStringIndex(f.TeX); at != nil {
					d.Errorf(f.Origin(at[0]).Position, "a shortcode does not work within a formula; put it outside, or use `{go} params.name`")
				}
			}
		},
	}
}

func (s *shortcodes) parse(_ ast.Node, reader text.Reader) ast.Node {
	const limit = 512
	line, _ := reader.PeekLine()
	if !bytes.HasPrefix(line, []byte("{{")) {
		return nil
	}
	m := shortcode.FindStringSubmatch(doc.Ahead(reader, limit))
	if m == nil {
		return nil
	}
	d, pos := s.doc, s.doc.Here(reader).Position
	d.Take(reader, len(m[0]))
	if m[1] != "" {
		return &tree.Literal{Value: m[0][1 : len(m[0])-1]}
	}
	switch m[2] {
	case "pagebreak":
		return &tree.PageBreak{}
	case "meta", "var":
		return s.words(m[2], m[3], pos)
	case "video":
		return s.video(m[0], pos)
	case "fa", "iconify", "bi":
		d.Noticef(pos, "a page has no font of icons, so this one is left out")
	case "kbd":
		if keys := argument.FindStringSubmatch(m[0]); keys != nil && !strings.Contains(m[0], "=") {
			return &tree.Code{Value: keys[1]}
		}
		if systems := systemKeys.FindAllStringSubmatch(m[0], -1); systems != nil {
			return keysBySystem(systems)
		}
		d.Errorf(pos, "kbd takes one set of keys, as in {{< kbd Ctrl-C >}}")
	case "include":
		d.Errorf(pos, "an include needs a file's name, and a line of its own in the document")
	default:
		hint := source.Suggest(m[2], []string{"include", "meta", "var", "video", "pagebreak"}, "")
		if hint == "" {
			d.Noticef(pos, "the shortcode %s is not known, so it stays as typed", m[2])
			return &tree.Literal{Value: m[0]}
		}
		d.Errorf(pos, "unknown shortcode %s; %s", m[2], hint)
	}
	return tree.NewGroup()
}

// words gives a value as Markdown. The items of a list have commas between them.
func (s *shortcodes) words(kind, path string, pos token.Position) ast.Node {
	const most = 100_000
	if kind == "meta" && slices.ContainsFunc(s.matter.Params, func(p front.Param) bool { return "params."+p.Name == path }) {
		return &tree.Value{Code: path, Place: pos} // the command line may yet set it
	}
	words := tree.NewGroup()
	if s.uses++; s.uses > most || slices.Contains(s.open, kind+path) {
		s.doc.Errorf(pos, "%s is made from itself, or shortcodes are past the limit of %d; write the text out", path, most)
		return words
	}
	s.open = append(s.open, kind+path)
	for _, item := range s.find(kind, path, pos).List() {
		if item.Kind == option.Map && item.Field("name").Kind != option.Null { // an author
			item = item.Field("name")
		}
		if words.HasChildren() {
			tree.Append(words, &tree.Literal{Value: ", "})
		}
		tree.Append(words, s.doc.Inline(item.Lines()))
	}
	s.open = s.open[:len(s.open)-1]
	return words
}

// find is lookUp, with a fault for a path that leads nowhere.
func (s *shortcodes) find(kind, path string, pos token.Position) option.Value {
	v := s.lookUp(kind, path, pos)
	if v.Kind == option.Null {
		s.doc.Errorf(pos, "%s has no %s; add it, or correct this name", map[string]string{"meta": "the front matter", "var": variablesFile}[kind], path)
	}
	return v
}

// lookUp follows a path such as course.tutors.1.
func (s *shortcodes) lookUp(kind, path string, pos token.Position) option.Value {
	keys := strings.Split(path, ".")
	v := s.matter.Value(keys[0])
	if kind == "var" {
		v = s.readVariables(pos).Field(keys[0])
	}
	for _, key := range keys[1:] {
		if n, err := strconv.Atoi(key); err == nil && v.Kind == option.List && 1 <= n && n <= len(v.Items) {
			v = v.Items[n-1]
		} else {
			v = v.Field(key)
		}
	}
	return v
}

func (s *shortcodes) variablesName() string {
	if s.doc.Root != "" {
		return "/" + variablesFile
	}
	return variablesFile
}

func (s *shortcodes) readVariables(pos token.Position) *option.Value {
	if s.variables == nil {
		path, content, _ := s.doc.ReadText(s.variablesName(), pos)
		variables, _ := option.Parse(source.Lines(content, source.At(path, 1)), &s.doc.Log)
		s.variables = &variables
	}
	return s.variables
}

// link reads a link or an image whose address has a variable, since the spaces in that make it neither to CommonMark.
func (s *shortcodes) link(_ ast.Node, reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	if !bytes.Contains(line, []byte("{{<")) {
		return nil
	}
	skip, pos := len(line)-len(bytes.TrimPrefix(line, []byte("!"))), s.doc.Here(reader).Position
	inside, after, _ := doc.Bracketed(reader, skip)
	m := destination.FindStringSubmatch(after)
	if m == nil {
		return nil
	}
	link := ast.NewLink()
	link.Destination = []byte(variable.ReplaceAllStringFunc(m[1], func(typed string) string {
		v := variable.FindStringSubmatch(typed)
		if strings.HasPrefix(v[2], "params.") {
			s.doc.Noticef(pos, "an address has the default of %s, whatever -P says", v[2])
		}
		return s.find(v[1], v[2], pos).Scalar()
	}))
	tree.Append(link, s.doc.Inline(s.doc.TakeBetween(reader, skip+1, len(inside), 1+len(m[0]))))
	if skip > 0 {
		return ast.NewImage(link)
	}
	return link
}

var argument = regexp.MustCompile(`^\{\{<\s*\w+\s+(?:src=)?["']?([^\s"'>]+)`)

var systemKeys = regexp.MustCompile(`\b(mac|win|linux)=["']?([^\s"'>]+)`)

// keysBySystem lists the keys of each system, since a page cannot tell which is the reader's.
func keysBySystem(systems [][]string) ast.Node {
	all := tree.NewGroup()
	for _, m := range systems {
		if all.HasChildren() {
			tree.Append(all, &tree.Literal{Value: ", "})
		}
		tree.Append(all, &tree.Code{Value: m[2]}, &tree.Literal{Value: " (" + map[string]string{"mac": "Mac", "win": "Windows", "linux": "Linux"}[m[1]] + ")"})
	}
	return all
}
