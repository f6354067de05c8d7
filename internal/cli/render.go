package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/tandem-notebook/tandem/pkg/files"
	reports "github.com/tandem-notebook/tandem/report"
)

type renderCommand struct {
	Paths  []string `arg:"" name:"file-or-folder" help:"Markdown documents (.md, .qmd), notebooks (.ipynb), folders of them, or books."`
	Output string   `short:"o" placeholder:"OUT" help:"The file to write, or a folder, or - for standard output. By default it goes beside its source."`
	To     string   `short:"t" placeholder:"FORMAT" help:"html (the default), latex or pdf."`
	runFlags
}

// site is the pages that one argument asks for.
type site struct {
	documents []string
	// index is the path of the page that lists them, if they are a folder's.
	index, title string
}

func (c *renderCommand) Run(env *environment) error {
	format, err := c.format()
	if err != nil {
		return err
	}
	books, rest, err := c.findBooks(c.Paths)
	if err != nil {
		return err
	}
	if len(books) > 0 && len(books)+len(rest) > 1 && c.Output != "" {
		return usagef("-o %s would hold a book and more; render the book by itself", c.Output)
	}
	within, err := c.booksWithin(rest)
	if err != nil {
		return err
	}
	var faults error
	for _, job := range append(books, within...) {
		faults = errors.Join(faults, c.renderBook(env, job, format.extension))
	}
	if c.Paths = rest; len(rest) == 0 || env.ctx.Err() != nil {
		return faults
	}
	return errors.Join(faults, c.renderDocuments(env, format))
}

func (c *renderCommand) renderDocuments(env *environment, format outputFormat) error {
	sites, outputs, err := c.plan(env, format.extension)
	if err != nil {
		return err
	}
	var paths []string
	for _, s := range sites {
		paths = append(paths, s.documents...)
	}
	pages := map[string]*reports.Page{}
	faults := c.each(env, paths, format.load, func(path string, document *reports.Document) error {
		document.Relink(func(linked string) string {
			if outputs[linked] == "" {
				return ""
			}
			return filepath.ToSlash(relative(filepath.Dir(outputs[path]), outputs[linked]))
		})
		execution, err := c.execute(env, path, document)
		if err != nil {
			return err
		}
		page, err := format.write(env, renderJob{path, outputs[path], document, execution})
		if err == nil {
			pages[path] = page
		}
		return err
	})
	for _, s := range sites {
		listed := map[string]*reports.Page{}
		for _, path := range s.documents {
			if page := pages[path]; page != nil {
				listed[relative(filepath.Dir(s.index), outputs[path])] = page
			}
		}
		if s.index == "" || len(listed) == 0 || len(listed) < len(s.documents) { // an earlier index stays, like an earlier page
			continue
		}
		if earlier, err := os.ReadFile(s.index); err == nil && !bytes.Contains(earlier, []byte(`name="generator" content="Tandem"`)) {
			fmt.Fprintf(env.stderr, "%s: Tandem did not write this, so it is kept; remove it to get an index\n", s.index)
			continue
		}
		index, err := reports.Index(s.title, listed)
		if err == nil {
			err = env.write(s.index, index)
		}
		faults = errors.Join(faults, err)
	}
	return faults
}

// plan finds the documents and the path of each one's output, before anything runs.
func (c *renderCommand) plan(env *environment, extension string) ([]site, map[string]string, error) {
	toFolder := c.Output != "" && (len(c.Paths) > 1 || isFolder(c.Paths[0]) || isFolder(c.Output) || os.IsPathSeparator(c.Output[len(c.Output)-1]))
	isFile := c.Output == "-" || strings.EqualFold(filepath.Ext(c.Output), extension)
	toFolder = toFolder || c.Output != "" && !isFile && extension != ".html"
	if toFolder && !isFolder(c.Output) && isFile {
		return nil, nil, usagef("-o %s is one page, and several are to be made; name a folder", c.Output)
	}
	if reports.IsDocument(c.Output) {
		return nil, nil, usagef("-o %s would put HTML in place of a document; name an .html file, or use tandem convert", c.Output)
	}
	if strings.EqualFold(filepath.Ext(c.Output), ".docx") {
		return nil, nil, usagef("-o %s: the formats are HTML, LaTeX and PDF; name an .html, .tex or .pdf file", c.Output)
	}
	var sites []site
	outputs, sources := map[string]string{}, map[string]string{}
	for _, argument := range c.Paths {
		documents, err := c.findDocuments(env, argument)
		if err != nil {
			return nil, nil, err
		}
		s, from := site{documents: documents}, filepath.Dir(argument)
		if isFolder(argument) {
			from = argument
		}
		to := from
		if toFolder {
			to = c.Output
		}
		for _, path := range documents {
			output := filepath.Join(to, strings.TrimSuffix(relative(from, path), filepath.Ext(path))+extension)
			if c.Output != "" && !toFolder {
				output = c.Output
			}
			if other, taken := sources[output]; taken && other != path {
				return nil, nil, fmt.Errorf("%s: this and %s would both become %s; rename one of them", path, other, output)
			}
			outputs[path], sources[output] = output, path
		}
		if index := filepath.Join(to, "index.html"); isFolder(argument) && sources[index] == "" && extension == ".html" {
			absolute, _ := filepath.Abs(argument)
			name := []rune(filepath.Base(absolute))
			name[0] = unicode.ToUpper(name[0])
			s.index, s.title = index, string(name)
		}
		if i := slices.IndexFunc(sites, func(other site) bool { return s.index != "" && other.index == s.index }); i >= 0 {
			sites[i].documents = append(sites[i].documents, s.documents...)
			continue
		}
		sites = append(sites, s)
	}
	return sites, outputs, nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// relative is the path from a folder to a file.
func relative(folder, path string) string {
	folder, _ = filepath.Abs(folder)
	absolute, _ := filepath.Abs(path)
	if from, err := filepath.Rel(folder, absolute); err == nil {
		return from
	}
	return absolute // on another drive
}

func wantDocument(path string) error {
	if !reports.IsDocument(path) {
		return usagef("%s is not named as a document is; use .md, .qmd or .ipynb", path)
	}
	return nil
}

// write saves a file and its folder, and says so. The path - is standard output.
func (env *environment) write(path string, content []byte) error {
	if path == "-" {
		_, err := env.stdout.Write(content)
		return err
	}
	if err := save(path, content); err != nil {
		return err
	}
	_, err := fmt.Fprintln(env.stdout, "wrote", path)
	return err
}

func save(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("%s: cannot write: %w", path, errors.Unwrap(err))
	}
	return files.Write(path, content)
}
