package report

import (
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/html"
	"github.com/tandem-notebook/tandem/report/internal/project"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// destination is where in a book a link leads.
type destination struct {
	*url.URL
	// name is the file's path from the book's root, with slashes, and chapter its place among them or -1.
	name    string
	chapter int
}

// follow reports false for an address outside the book. One that is only #label leads to the chapter that has the label.
func (e *edition) follow(c *chapter, address string) (destination, bool) {
	u, err := url.Parse(address)
	if err != nil || u.IsAbs() || u.Host != "" {
		return destination{}, false
	}
	name := path.Join(path.Dir(c.Entry.Page), u.Path)
	switch {
	case u.Path == "":
		if name = c.Entry.Page; c.Labelled(u.Fragment) == nil && e.joined.Labelled(u.Fragment) != nil {
			name = e.joined.Labelled(u.Fragment).Page
		}
	case path.IsAbs(u.Path):
		name = path.Clean(u.Path[1:])
	}
	if name == "." {
		name = homePage
	}
	source := filepath.Join(e.project.Dir, filepath.FromSlash(name))
	if stored := doc.AsStored(source); stored != source {
		relative, _ := filepath.Rel(e.project.Dir, stored)
		source, name = stored, filepath.ToSlash(relative)
	}
	i := slices.IndexFunc(e.entries, func(entry project.Entry) bool { return entry.Path == source || entry.Page == name })
	return destination{u, name, i}, filepath.IsLocal(filepath.FromSlash(name))
}

var rawLink = regexp.MustCompile(`(?i)(<a\s[^>]*?href=["'])([^"'&]+)`)

// relinkPages points a chapter's links at the pages of other chapters, and gives the other files that it links to.
func (e *edition) relinkPages(c *chapter, resources map[string]string) map[string]string {
	linked := map[string]string{}
	relink := func(address string, n ast.Node) string {
		to, ok := e.follow(c, address)
		if _, isMarkdown := n.(*ast.Link); ok && isMarkdown && to.chapter >= 0 {
			c.anchors = append(c.anchors, anchorLink{to.chapter, to.Fragment, c.doc.Where(n)})
		}
		if !ok || to.Path == "" && to.name == c.Entry.Page {
			return address
		}
		source := filepath.Join(e.project.Dir, filepath.FromSlash(to.name))
		switch info, err := os.Stat(source); {
		case to.chapter >= 0:
			to.name = e.Page(to.chapter)
		case to.name == homePage, e.isOutput(to.name):
		case err != nil || !info.Mode().IsRegular():
			c.doc.Noticef(c.doc.Where(n), "%s is not a file of the book, so this link leads nowhere; check the name", to.Path)
		case resources[to.name] == "" && IsDocument(source):
			c.doc.Noticef(c.doc.Where(n), "%s is no chapter, so this link leads nowhere; list it under chapters, or under project: resources to publish all of its source", to.Path)
		default:
			linked[to.name] = source
		}
		to.Path, to.RawPath = "", ""
		return html.Address(c.Entry.Page, to.name) + to.String()
	}
	for _, n := range slices.Concat(tree.All[ast.Node](c.tree.Head), tree.All[ast.Node](c.tree.Body)) {
		switch n := n.(type) {
		case *ast.Link:
			n.Destination = []byte(relink(string(n.Destination), n))
		case *tree.Raw:
			if n.Format == string(tree.HTML) {
				n.Markup = rawLink.ReplaceAllStringFunc(n.Markup, func(tag string) string {
					m := rawLink.FindStringSubmatch(tag)
					return m[1] + relink(m[2], n)
				})
			}
		}
	}
	return linked
}

// isOutput reports whether a name is that of the book's own volume.
func (e *edition) isOutput(name string) bool { return name == e.project.OutputFile+".pdf" }

// resources finds the files under project: resources. A pattern that starts with ! takes some out again.
func (e *edition) resources() (found map[string]string, unlisted error) {
	p, found := e.project, map[string]string{}
	root := os.DirFS(p.Dir)
	for _, v := range p.Resources {
		pattern, exclude := strings.CutPrefix(v.Text, "!")
		matches, _ := fs.Glob(root, path.Clean(strings.TrimPrefix(pattern, "/"))) // a bad pattern matches nothing
		for _, match := range matches {
			err := fs.WalkDir(root, match, func(name string, entry fs.DirEntry, err error) error {
				source := filepath.Join(p.Dir, filepath.FromSlash(name))
				switch {
				case err != nil:
					return err
				case entry.IsDir() && (source == p.OutputDir || project.IsOutput(source)):
					return fs.SkipDir
				case exclude:
					delete(found, name)
				case !entry.IsDir() && (name == pattern || !e.mayHide(source)):
					found[name] = source
				}
				return nil
			})
			if err != nil {
				unlisted = err
			}
		}
	}
	return found, unlisted
}

var hiding = regexp.MustCompile(`content-(?:hidden|visible)`)

// mayHide reports whether a file is the source of more than this edition shows, so that no pattern is to publish it.
func (e *edition) mayHide(source string) bool {
	if strings.HasPrefix(filepath.Base(source), "_quarto") {
		return true
	}
	if !IsDocument(source) {
		return false
	}
	text, _ := files.ReadText(source, doc.MaxFile) // the copy will tell of any fault
	return hiding.MatchString(text) || e.project.Withheld(source) ||
		slices.ContainsFunc(e.chapters, func(c *chapter) bool { return slices.Contains(c.Inputs(), source) })
}
