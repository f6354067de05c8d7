package cli

import (
	"errors"

	reports "github.com/tandem-notebook/tandem/report"
)

type convertCommand struct {
	In  string `arg:"" help:"A Markdown document or a notebook."`
	Out string `arg:"" help:"The notebook or Markdown document to write."`
	profileFlag
}

func (c *convertCommand) Run(env *environment) error {
	if errors.Join(wantDocument(c.In), wantDocument(c.Out)) != nil || reports.IsNotebook(c.In) == reports.IsNotebook(c.Out) {
		return usagef("cannot convert %s to %s; one must be .ipynb, and the other .md or .qmd", c.In, c.Out)
	}
	// A chapter's book may say what is hidden.
	book, err := reports.FindBook(c.In, c.profiles())
	if err != nil {
		return err
	}
	load := reports.Load
	if book != nil {
		load = func(path string) (*reports.Document, error) { return book.LoadChapter(book.Index(path)), nil }
	}
	document, err := env.load(c.In, load)
	if err != nil {
		return err
	}
	if document.SetEdition(c.profiles()); reports.IsNotebook(c.In) && len(c.profiles()) == 0 {
		document.SetProfiles(nil) // the way back to the source loses nothing, whatever the project's default
	}
	defer func() { env.notify(document.Notices()) }()
	converted := document.Markdown()
	if reports.IsNotebook(c.Out) {
		if converted, err = document.Notebook(); err != nil {
			return err
		}
	} else if len(c.profiles()) > 0 {
		// An edition needs a notebook's checks, since a faulty condition hides nothing.
		if _, err := document.Notebook(); err != nil {
			return err
		}
	}
	return env.write(c.Out, converted)
}
