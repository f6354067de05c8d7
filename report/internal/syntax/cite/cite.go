// Package cite is the syntax of @: references to labels, such as @fig-x, and citations, such as [see @key, p. 3].
package cite

import (
	"go/token"
	"regexp"
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// As in Pandoc, punctuation is part of a key only between its letters and digits.
const keyPattern = `@(?:([\pL\pN_]+(?:[:.#$%&+?/-][\pL\pN_]+)*)|\{([^\s{}]+)\})`

var (
	leadingKey = regexp.MustCompile(`^` + keyPattern)
	noUserName = regexp.MustCompile(`^[a-z]{2,4}[-:]\w|\pL[:_]?(19|20)\d\d`)
	// The groups are the prefix, the minus that drops the name, and the key in its two forms.
	bracketedKey = regexp.MustCompile(`(?s)^(|.*?[\s(§\x{a0}])(-?)` + keyPattern)
)

type citeParser struct {
	doc     *doc.Doc
	library *library.Library
	kinds   map[string]string
}

// label is the key if that is a label, which may be capitalised at the start of a sentence.
func (p citeParser) label(key string) string {
	label := strings.ToLower(key[:1]) + key[1:]
	if prefix, rest, _ := strings.Cut(label, "-"); (tree.Prefix(label)+tree.CalloutWord(label) != "" || p.kinds[prefix] != "" && rest != "") && !p.library.Has(key) {
		return label
	}
	return ""
}

// Syntax finds references, and citations of the works in a library. The kinds are the prefixes of labels that the author has added.
func Syntax(d *doc.Doc, works *library.Library, kinds map[string]string) doc.Syntax {
	p := citeParser{d, works, kinds}
	return doc.Syntax{
		Inlines: []util.PrioritizedValue{doc.OnInline("[", p.group), doc.OnInline("@", p.single), doc.OnInline(`\`, p.command)},
		Signs:   "[{",
		Lower: func(root ast.Node) {
			for _, link := range tree.All[*ast.Link](root) { // links do not nest
				for _, n := range tree.All[ast.Node](link) {
					switch n.(type) {
					case *tree.Reference, *tree.Citation:
						tree.Replace(n, &tree.Literal{Value: d.PlainText(n)})
					}
				}
			}
		},
	}
}

func newCite(key string, pos token.Position, prefix, suffix *tree.Group) *tree.Cite {
	return tree.With(&tree.Cite{Key: key, Place: pos, Prefix: prefix, Suffix: suffix}, prefix, suffix)
}

// isLink reports whether what comes after brackets makes them a link or a span.
func isLink(after string) bool {
	return strings.HasPrefix(after, "(") || strings.HasPrefix(after, "{") ||
		strings.HasPrefix(after, "[") && !strings.HasPrefix(after, "[^") && !strings.HasPrefix(after, "[@")
}

func (p citeParser) single(_ ast.Node, reader text.Reader) ast.Node {
	before := reader.PrecendingCharacter()
	line, segment := reader.PeekLine()
	m := leadingKey.FindSubmatch(line)
	if m == nil || unicode.IsLetter(before) || unicode.IsDigit(before) || strings.ContainsRune(`.}`, before) || inAddress(reader.Source()[:segment.Start]) {
		return nil
	}
	key, pos := string(m[1])+string(m[2]), p.doc.Here(reader).Position
	reader.Advance(len(m[0]))
	if label := p.label(key); label != "" {
		return &tree.Reference{Key: key, Label: label, Place: pos}
	}
	if !p.library.Given() {
		if noUserName.MatchString(key) {
			p.doc.Noticef(pos, "@%s stays text; to cite it add a bibliography, and to refer to it add its kind under crossref: custom", key)
		}
		return &tree.Literal{Value: "@" + key} // such as a user name
	}
	locator := tree.NewGroup()
	if rest := line[len(m[0]):]; len(rest) > 0 && rest[0] == ' ' && p.library.Has(key) {
		if inside, after, ok := doc.Bracketed(reader, 1); ok && !isLink(after) && !strings.ContainsAny(inside, "@^") {
			tree.Append(locator, &tree.Literal{Value: ", "}, p.doc.Inline(p.doc.TakeBetween(reader, 2, len(inside), 1)))
		}
	}
	return tree.With(&tree.Citation{InText: true}, newCite(key, pos, tree.NewGroup(), locator))
}

// inAddress reports whether the word so far is a web address, as in https://example.org/@name.
func inAddress(before []byte) bool {
	const longest = 200
	recent := string(before[max(0, len(before)-longest):])
	return strings.Contains(recent[strings.LastIndexAny(recent, " \n()")+1:], "://")
}

func (p citeParser) group(_ ast.Node, reader text.Reader) ast.Node {
	inside, after, ok := doc.Bracketed(reader, 0)
	if !ok || isLink(after) || !strings.Contains(inside, "@") || strings.HasPrefix(inside, "^") {
		return nil
	}
	items := strings.Split(inside, ";")
	for _, item := range items {
		if !bracketedKey.MatchString(item) {
			return nil
		}
	}
	citation, cites := &tree.Citation{}, false
	for _, item := range items {
		p.doc.Take(reader, 1) // the bracket or a semicolon
		tree.Append(citation, p.item(reader, item))
		_, isWork := citation.LastChild().(*tree.Cite)
		cites = cites || isWork
	}
	p.doc.Take(reader, 1)
	if cites {
		return citation
	}
	references := tree.NewGroup()
	for item := range tree.Children(citation) {
		if references.HasChildren() {
			tree.Append(references, &tree.Literal{Value: "; "})
		}
		tree.Append(references, item)
	}
	return references
}

// item reads one key in brackets, with the words around it.
func (p citeParser) item(reader text.Reader, item string) ast.Node {
	d, m := p.doc, bracketedKey.FindStringSubmatch(item)
	prefix := d.Inline(d.Take(reader, len(m[1])))
	if prefix.HasChildren() && util.IsSpace(m[1][len(m[1])-1]) {
		tree.Append(prefix, &tree.Literal{Value: " "})
	}
	d.Take(reader, len(m[2]))
	key, pos := m[3]+m[4], d.Here(reader).Position
	d.Take(reader, len(m[0])-len(m[1])-len(m[2]))
	suffix := d.Inline(d.Take(reader, len(item)-len(m[0])))
	if suffix.HasChildren() && util.IsSpace(item[len(m[0])]) {
		suffix = tree.NewGroup(&tree.Literal{Value: " "}, suffix)
	}
	if label := p.label(key); label != "" {
		// [Fig. @fig-x] names it in the author's way.
		return tree.NewGroup(prefix, &tree.Reference{Key: key, Label: label, Place: pos, NumberOnly: m[2] != "" || prefix.HasChildren()}, suffix)
	}
	c := newCite(key, pos, prefix, suffix)
	c.OmitName = m[2] != ""
	return c
}
