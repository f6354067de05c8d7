package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"path/filepath"

	"github.com/tandem-notebook/tandem/internal/engine"
	reports "github.com/tandem-notebook/tandem/report"
	"github.com/tandem-notebook/tandem/report/preview"
)

type previewCommand struct {
	File string `arg:"" help:"A Markdown document, a notebook, or the folder of a book."`
	Port uint16 `placeholder:"N" help:"The port on 127.0.0.1. By default, any free one."`
	runFlags
}

func (c *previewCommand) Run(env *environment) error {
	books, _, err := c.findBooks([]string{c.File})
	if err != nil {
		return err
	}
	if len(books) > 0 {
		return c.previewBook(env, books[0])
	}
	if isFolder(c.File) {
		return usagef("%s is a folder; preview one document, or a book with a _quarto.yml", c.File)
	}
	paths, err := c.findDocuments(env, c.File)
	if err != nil {
		return err
	}
	path := paths[0]
	load := func() (*reports.Document, error) {
		document, err := env.load(path, reports.Load)
		if err != nil {
			return nil, err
		}
		return document, c.setParams(document)
	}
	if _, err := load(); errors.As(err, &usageError{}) { // any other fault shows in the page
		return err
	}
	return c.serve(env, "", preview.Config{
		Path: path, Load: load,
		Execute: func(ctx context.Context, document *reports.Document) (*engine.Execution, error) {
			run := *env
			run.ctx = ctx
			return c.execute(&run, path, document)
		},
	})
}

// serve tells the address of a page, and previews until it is interrupted.
func (c *previewCommand) serve(env *environment, page string, config preview.Config) error {
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", c.Port))
	if err != nil {
		return fmt.Errorf("tandem: %w; choose another --port", err)
	}
	defer listener.Close()
	address := url.URL{Scheme: "http", Host: listener.Addr().String(), Path: "/" + page}
	fmt.Fprintf(env.stdout, "previewing %s at %s (Ctrl-C stops)\n", filepath.Clean(c.File), &address)
	config.Version, config.Log = version, env.stderr
	return preview.Serve(env.ctx, listener, config)
}

func (c *previewCommand) previewBook(env *environment, job bookJob) error {
	if _, err := c.loadBook(env, job.Book); err != nil {
		return err
	}
	settings, page := job.Inputs()[0], ""
	if job.only != nil {
		page = job.Page(job.only[0])
	}
	params, _ := c.params() // loadBook has checked them
	return c.serve(env, page, preview.Config{Path: settings, Book: &preview.Book{
		Load: func() (*reports.Book, []reports.Chapter, error) {
			book, err := reports.FindBook(settings, c.profiles())
			if book == nil {
				return nil, nil, cmp.Or(err, fmt.Errorf("%s: this is no book now; give it project: {type: book}", settings))
			}
			chapters, err := c.loadBook(env, book)
			return book, chapters, err
		},
		LoadChapter: func(book *reports.Book, i int) (*reports.Document, error) {
			document := book.LoadChapter(i)
			for name, value := range params {
				if err := document.SetParam(name, value); err != nil && !errors.Is(err, reports.ErrNoParam) {
					return nil, err
				}
			}
			return document, nil
		},
		Execute: func(ctx context.Context, book *reports.Book, chapters []reports.Chapter) error {
			run := *env
			run.ctx = ctx
			return c.runChapters(&run, book, chapters)
		},
	}})
}
