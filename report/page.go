package report

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/execute"
	"github.com/tandem-notebook/tandem/report/internal/html"
	"github.com/tandem-notebook/tandem/report/internal/resolve"
	"github.com/tandem-notebook/tandem/report/internal/tree"
	"github.com/tandem-notebook/tandem/templates"
)

// Page is a rendered document.
type Page struct {
	HTML []byte

	listing templates.Listing
	order   int
}

// Relink passes the path of each local file that the text links to through address.
// Unless that gives "", it becomes the link.
func (d *Document) Relink(address func(path string) string) {
	for _, link := range tree.All[*ast.Link](d.tree.Body) {
		u, err := url.Parse(string(link.Destination))
		if err != nil || u.IsAbs() || u.Host != "" || u.Path == "" {
			continue
		}
		typed := filepath.Join(d.doc.Dir, filepath.FromSlash(u.Path))
		stored := doc.AsStored(typed)
		if u.Path = address(stored); u.Path == "" && stored != typed {
			relative, _ := filepath.Rel(d.doc.Dir, stored)
			u.Path = filepath.ToSlash(relative)
		}
		if u.Path != "" {
			link.Destination = []byte(u.String())
		}
	}
}

// Page sets the document with the results of its cells. The footer names Tandem's version.
// The error has a line for each fault that the document or its cells have.
func (d *Document) Page(execution *engine.Execution, version string) (*Page, error) {
	if d.matter.Format != tree.HTML {
		return nil, errors.New("report: Page needs a document from Load")
	}
	d.applyHeader(nil)
	d.resolve(execution)
	markup, listing := html.Write(d.doc, d.path, d.tree, d.matter, d.record(execution, version))
	if err := d.doc.Err(); err != nil {
		return nil, err
	}
	own := placesOf(func() string { return string(markup) })
	for _, link := range tree.All[*ast.Link](d.tree.Body) {
		if fragment, local := strings.CutPrefix(string(link.Destination), "#"); local {
			d.checkFragment(anchorLink{fragment: fragment, place: d.doc.Where(link)}, own)
		}
	}
	return &Page{HTML: markup, listing: listing, order: d.matter.Order}, nil
}

// resolve runs the passes between parsing and writing.
func (d *Document) resolve(execution *engine.Execution) {
	execute.Fill(d.tree, d.code, d.results(execution))
	resolve.Document(d.doc, d.tree, d.matter, d.library)
}

func (d *Document) record(execution *engine.Execution, version string) *templates.Record {
	hash := sha256.Sum256([]byte(d.hashed()))
	record := &templates.Record{Tandem: version, Go: execution.GoVersion, Source: filepath.Base(d.path), Hash: fmt.Sprintf("%x", hash)}
	if !d.withholdsCode() { // or the modules would hint at a solution
		for _, module := range execution.Modules {
			record.Modules = append(record.Modules, templates.Pair{Name: module.Path, Value: module.Version})
		}
	}
	var withheld []string
	if len(d.matter.Params) > 0 {
		withheld = d.withheldParams(d.hiddenFromOutput())
	}
	for _, param := range d.matter.Params {
		if !slices.Contains(withheld, param.Name) {
			record.Params = append(record.Params, templates.Pair{Name: param.Name, Value: param.Shown})
		}
	}
	record.Cached = d.cachedCells(execution)
	return record
}

// cachedCells names the cells whose results came from the cache.
func (d *Document) cachedCells(execution *engine.Execution) (names []string) {
	if !slices.ContainsFunc(execution.Results, func(r engine.Result) bool { return r.Cached }) {
		return nil
	}
	labelled := !d.withholdsCode() // or a label might hint at a solution
	for i, result := range d.results(execution) {
		if result != nil && result.Cached {
			names = append(names, execute.Name(d.code[i], labelled))
		}
	}
	return names
}

// Index makes the page that lists a folder's pages, which are keyed by their paths from it.
// Those with an order in their front matter come first.
func Index(title string, pages map[string]*Page) ([]byte, error) {
	rank := func(path string) uint { return uint(pages[path].order - 1) } // unset wraps to the end
	paths := slices.SortedFunc(maps.Keys(pages), func(a, b string) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b)) })
	var listings []templates.Listing
	for _, path := range paths {
		listing := pages[path].listing
		listing.Address = (&url.URL{Path: filepath.ToSlash(path)}).String()
		listings = append(listings, listing)
	}
	return html.Index(title, listings)
}
