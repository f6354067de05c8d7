package cli

import (
	"fmt"

	reports "github.com/tandem-notebook/tandem/report"
)

type checkCommand struct {
	Paths []string `arg:"" name:"file-or-folder" help:"Documents, notebooks, or folders of them."`
	runFlags
}

func (c *checkCommand) Run(env *environment) error {
	var paths []string
	for _, argument := range c.Paths {
		documents, err := findDocuments(env, argument)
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
