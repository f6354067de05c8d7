package cli

import (
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/tandem-notebook/tandem/internal/engine"
	reports "github.com/tandem-notebook/tandem/report"
	"github.com/tandem-notebook/tandem/report/preview"
)

type previewCommand struct {
	File string `arg:"" help:"A Markdown document or a notebook."`
	Port uint16 `placeholder:"N" help:"The port on 127.0.0.1. By default, any free one."`
	runFlags
}

func (c *previewCommand) Run(env *environment) error {
	if isFolder(c.File) {
		return usagef("%s is a folder; preview one document", c.File)
	}
	paths, err := findDocuments(env, c.File)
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
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", c.Port))
	if err != nil {
		return fmt.Errorf("tandem: %w; choose another --port", err)
	}
	defer listener.Close()
	fmt.Fprintf(env.stdout, "previewing %s at http://%s/ (Ctrl-C stops)\n", path, listener.Addr())
	return preview.Serve(env.ctx, listener, preview.Config{
		Path: path, Version: version, Load: load, Log: env.stderr,
		Execute: func(ctx context.Context, document *reports.Document) (*engine.Execution, error) {
			run := *env
			run.ctx = ctx
			return c.execute(&run, path, document)
		},
	})
}
