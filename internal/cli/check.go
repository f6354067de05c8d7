package cli

import (
	"errors"
	"fmt"

	reports "github.com/tandem-notebook/tandem/report"
)

type checkCommand struct {
	Paths []string `arg:"" name:"file-or-folder" help:"Documents, notebooks, folders of them, or books."`
	runFlags
}

func (c *checkCommand) Run(env *environment) error {
	c.NoCache = true
	books, rest, err := c.findBooks(c.Paths)
	if err != nil {
		return err
	}
	within, err := c.booksWithin(rest)
	if err != nil {
		return err
	}
	var faults error
	for _, job := range append(books, within...) {
		faults = errors.Join(faults, c.checkBook(env, job))
	}
	if len(rest) == 0 || env.ctx.Err() != nil {
		return faults
	}
	return errors.Join(faults, c.checkDocuments(env, rest))
}

func (c *checkCommand) checkDocuments(env *environment, arguments []string) error {
	var paths []string
	for _, argument := range arguments {
		documents, err := c.findDocuments(env, argument)
		if err != nil {
			return err
		}
		paths = append(paths, documents...)
	}
	return c.each(env, paths, reports.Load, func(path string, document *reports.Document) error {
		first, err := c.execute(env, path, document)
		if err == nil {
			_, err = env.page(document, first)
		}
		if err != nil {
			return err
		}
		second, err := c.execute(env, path, document)
		if err != nil {
			return err
		}
		if err := document.Compare(first, second); err != nil {
			return err
		}
		_, err = fmt.Fprintln(env.stdout, "ok", path)
		return err
	})
}
