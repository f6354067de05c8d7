package cli

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	reports "github.com/tandem-notebook/tandem/report"
	"github.com/tandem-notebook/tandem/templates"
)

type newCommand struct {
	File   string `arg:"" help:"The document (.md, .qmd) or notebook (.ipynb) to start, or the folder of a course."`
	Course bool   `help:"Start a course: a book with an exercise and its solution. A name that ends in / does the same."`
}

func (c *newCommand) Run(env *environment) error {
	path := c.File
	if c.Course || path != "" && os.IsPathSeparator(path[len(path)-1]) {
		return newCourse(env, path)
	}
	if filepath.Ext(path) == "" {
		path += ".md"
	}
	if err := wantDocument(path); err != nil {
		return err
	}
	if exists(path) {
		return fmt.Errorf("%s: this exists already, and is left as it is; choose another name", path)
	}
	content := []byte(templates.Starter)
	if reports.IsNotebook(path) {
		var err error
		if content, err = reports.Parse("starter.md", templates.Starter).Notebook(); err != nil {
			return err
		}
	}
	return env.write(path, content)
}

// newCourse writes nothing if any of its files exists.
func newCourse(env *environment, dir string) error {
	entries, err := fs.ReadDir(templates.Course, "course")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if path := filepath.Join(dir, entry.Name()); exists(path) {
			return fmt.Errorf("%s: this exists already, and is left as it is; choose another folder", path)
		}
	}
	for _, entry := range entries {
		content, err := fs.ReadFile(templates.Course, "course/"+entry.Name())
		if err == nil {
			err = env.write(filepath.Join(dir, entry.Name()), content)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
