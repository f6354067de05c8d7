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
	document, err := env.load(c.In, reports.Load)
	if err != nil {
		return err
	}
	document.SetProfiles(c.profiles())
	defer func() { env.notify(document.Notices()) }()
	converted := document.Markdown()
	if reports.IsNotebook(c.Out) {
		if converted, err = document.Notebook(); err != nil {
			return err
		}
	}
	return env.write(c.Out, converted)
}
