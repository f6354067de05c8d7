// Package preview serves a document's page, or a book's, and renews it whenever a file changes.
// It runs the cells again only when their code or their data has changed.
package preview

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report"
)

const (
	// saveDelay lets an editor finish the several steps of one save.
	saveDelay = 10 * time.Millisecond
	// dataDelay lets an editor's temporary files go before they are taken for data.
	dataDelay = 250 * time.Millisecond
	// folderCheck is how often to look for a folder that has been replaced, which no event tells of.
	folderCheck = 500 * time.Millisecond
)

// Config says what to preview.
type Config struct {
	Path    string
	Version string // Tandem's, for the footer
	// Load reads the document as it is now, and Execute runs it.
	Load    func() (*report.Document, error)
	Execute func(context.Context, *report.Document) (*engine.Execution, error)
	// Log hears the faults that the page shows.
	Log io.Writer
	// Book, if set, stands for Load and Execute. Path is then its _quarto.yml.
	Book *Book
}

// run is one execution of the cells.
type run struct {
	cells     []engine.Cell
	timeLimit time.Duration
	cancel    context.CancelFunc
	done      chan struct{}
	// These may be read once done is closed.
	execution *engine.Execution
	err       error
	// For a book, the run gives executions to chapters.
	book     *report.Book
	chapters []report.Chapter
}

type session struct {
	Config
	server  *server
	files   *watcher
	last    *run
	running bool
	logged  string
	shelf   shelf
	// saved has the inputs that have changed since the last refresh, and "" if any may have.
	saved []string
}

// Serve runs until ctx is done. The listener should be on loopback: whoever can reach it can read the page.
func Serve(ctx context.Context, listener net.Listener, config Config) error {
	files, err := newWatcher(config.Path, config.Log)
	if err != nil {
		return fmt.Errorf("%s: cannot watch for changes: %w", config.Path, err)
	}
	defer files.Close()
	s := &session{Config: config, server: newServer(), files: files}
	defer s.stop()
	s.server.isBook = config.Book != nil
	web := &http.Server{Handler: s.server, ReadHeaderTimeout: time.Minute}
	defer web.Close()
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()

	s.refresh(ctx, false)
	var saved, settled <-chan time.Time
	check := time.Tick(folderCheck)
	for {
		var finished chan struct{}
		if s.running {
			finished = s.last.done
		}
		select {
		case <-ctx.Done():
			return nil
		case err := <-failed:
			return err
		case event := <-files.Events:
			if files.isInput(event.Name) {
				saved, s.saved = time.After(saveDelay), append(s.saved, event.Name)
			}
			if settled == nil {
				settled = time.After(dataDelay)
			}
		case <-files.Errors: //nolint:errcheck // whatever it is, events were lost, so look at everything
			s.saved = append(s.saved, "")
			saved, settled = time.After(saveDelay), time.After(dataDelay)
		case <-check:
			if files.rewatch() {
				s.saved = append(s.saved, "")
				saved, settled = time.After(saveDelay), time.After(dataDelay)
			}
		case <-saved:
			s.refresh(ctx, false)
		case <-settled:
			if settled = nil; s.last != nil && files.dataChanged(s.running) {
				s.refresh(ctx, true)
			}
		case <-finished:
			s.running = false
			s.refresh(ctx, files.finishRun(s.last.execution))
		}
	}
}

func (s *session) stop() {
	if s.last != nil {
		s.last.cancel()
		<-s.last.done
	}
	s.last, s.running = nil, false
}

// refresh shows the document as it is now, or starts the run that it needs first.
func (s *session) refresh(ctx context.Context, dataChanged bool) {
	if s.Book != nil {
		s.refreshBook(ctx, dataChanged)
		return
	}
	s.saved = nil
	if dataChanged {
		s.stop()
	}
	document, err := s.Load()
	if err != nil {
		s.show(nil, err, nil)
		return
	}
	s.files.watchInputs(document.Inputs())
	execution := &engine.Execution{}
	// A file that is empty for a moment, or has a slip in its front matter, has no cells. That keeps the last run.
	if cells := document.Cells(); len(cells) > 0 {
		if s.last == nil || s.last.timeLimit != document.TimeLimit() || !slices.EqualFunc(cells, s.last.cells, sameCode) {
			s.start(ctx, document)
		}
		if s.running || ctx.Err() != nil {
			return
		}
		if s.last.err != nil {
			s.show(nil, s.last.err, nil)
			s.stop() // no fault of the cells, so the next save tries again
			return
		}
		execution = moved(s.last.execution, s.last.cells, cells)
	}
	page, err := document.Page(execution, s.Version)
	s.files.watchInputs(document.Inputs()) // now with the images
	s.show(page, err, document.Notices())
}

func (s *session) start(ctx context.Context, document *report.Document) {
	s.stop()
	ctx, cancel := context.WithCancel(ctx)
	r := &run{cells: document.Cells(), timeLimit: document.TimeLimit(), cancel: cancel, done: make(chan struct{})}
	s.last, s.running = r, true
	s.files.startRun(r.cells)
	s.server.setRunning()
	go func() {
		defer close(r.done)
		r.execution, r.err = s.Execute(ctx, document)
	}()
}

func (s *session) show(page *report.Page, fault error, notices []string) {
	s.server.publish(page, fault)
	s.log(fault, notices)
}

func sameCode(a, b engine.Cell) bool {
	a.File, a.Line, a.Column = b.File, b.Line, b.Column
	return a == b
}
