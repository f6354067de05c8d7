package preview

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report"
)

// Book says how to read and run a book.
type Book struct {
	// Load reads the settings and every chapter as they are now, and LoadChapter one chapter.
	Load        func() (*report.Book, []report.Chapter, error)
	LoadChapter func(*report.Book, int) (*report.Document, error)
	// Execute gives an execution to each chapter that has none.
	Execute func(context.Context, *report.Book, []report.Chapter) error
}

// shelf is what is kept of a book between saves.
type shelf struct {
	book *report.Book
	// site is nil if the next save must set the whole book.
	site   *report.Site
	inputs [][]string // of each chapter
	// runs has the last run of each chapter, by its path.
	runs map[string]chapterRun
}

type chapterRun struct {
	cells     []engine.Cell
	document  *report.Document
	execution *engine.Execution
}

// refreshBook is refresh for a book. An edit that stays within its chapter sets only that one.
func (s *session) refreshBook(ctx context.Context, dataChanged bool) {
	saved := s.saved
	s.saved = nil
	if dataChanged {
		s.stop()
		s.shelf = shelf{}
	}
	if s.last != nil && !s.running && s.last.chapters != nil && !s.keepRuns() {
		return
	}
	if s.revise(saved) {
		return
	}
	s.shelf.site = nil
	book, chapters, err := s.Book.Load()
	if err != nil {
		s.show(nil, err, nil)
		return
	}
	s.files.watchInputs(book.Inputs())
	var cells []engine.Cell
	ready := true
	for i, c := range chapters {
		s.files.watchInputs(c.Document.Inputs())
		chapters[i].Execution = s.shelf.execution(book.Source(i), c.Document)
		cells, ready = append(cells, c.Document.Cells()...), ready && chapters[i].Execution != nil
	}
	if !ready {
		if !s.running || !slices.EqualFunc(cells, s.last.cells, sameCode) {
			s.startBook(ctx, book, chapters, cells)
		}
		return
	}
	if s.running { // the edit that needed it has been undone
		s.stop()
	}
	site := book.Site(chapters, s.Version)
	s.shelf.book, s.shelf.site, s.shelf.inputs = book, site, nil
	s.files.watchInputs(site.Inputs())
	for _, c := range chapters {
		s.files.watchInputs(c.Document.Inputs()) // now with the images
		s.shelf.inputs = append(s.shelf.inputs, c.Document.Inputs())
	}
	s.showSite()
}

// execution is a chapter's last, if its cells are the same.
func (h *shelf) execution(path string, document *report.Document) *engine.Execution {
	cells := document.Cells()
	if len(cells) == 0 {
		return &engine.Execution{}
	}
	if last, ok := h.runs[path]; ok && last.document.TimeLimit() == document.TimeLimit() && slices.EqualFunc(cells, last.cells, sameCode) {
		return moved(last.execution, last.cells, cells)
	}
	return nil
}

func (s *session) startBook(ctx context.Context, book *report.Book, chapters []report.Chapter, cells []engine.Cell) {
	s.stop()
	ctx, cancel := context.WithCancel(ctx)
	r := &run{cells: cells, cancel: cancel, done: make(chan struct{}), book: book, chapters: chapters, execution: &engine.Execution{}}
	s.last, s.running = r, true
	s.files.startRun(cells)
	s.server.setRunning()
	go func() {
		defer close(r.done)
		r.err = s.Book.Execute(ctx, book, chapters)
		for _, c := range chapters {
			if c.Execution != nil {
				r.execution.LocalFiles = append(r.execution.LocalFiles, c.Execution.LocalFiles...)
			}
		}
	}()
}

// keepRuns takes the results of a run that has ended, and reports whether it ended well.
func (s *session) keepRuns() bool {
	r := s.last
	if s.shelf.runs == nil {
		s.shelf.runs = map[string]chapterRun{}
	}
	for i, c := range r.chapters {
		if c.Execution != nil && len(c.Document.Cells()) > 0 {
			s.shelf.runs[r.book.Source(i)] = chapterRun{c.Document.Cells(), c.Document, c.Execution}
		}
	}
	if r.chapters = nil; r.err != nil { // no fault of the cells, so the next save tries again
		s.show(nil, r.err, nil)
	}
	return r.err == nil
}

// revise sets one chapter, and reports whether that was all that some saved files called for.
func (s *session) revise(saved []string) bool {
	h := &s.shelf
	saved = slices.Compact(saved)
	if h.site == nil || len(saved) != 1 || !report.IsDocument(saved[0]) {
		return false
	}
	info, err := os.Stat(saved[0])
	reads := func(inputs []string) bool {
		return slices.ContainsFunc(inputs, func(path string) bool {
			other, err := os.Stat(path)
			return err == nil && os.SameFile(info, other)
		})
	}
	if err != nil || reads(h.site.Inputs()) {
		return false
	}
	i := slices.IndexFunc(h.inputs, reads)
	if i < 0 || slices.ContainsFunc(h.inputs[i+1:], reads) {
		return false
	}
	document, err := s.Book.LoadChapter(h.book, i)
	if err != nil {
		return false
	}
	execution := h.execution(h.book.Source(i), document)
	if execution == nil || !h.site.Revise(i, report.Chapter{Document: document, Execution: execution}) {
		return false
	}
	h.inputs[i] = document.Inputs()
	s.files.watchInputs(document.Inputs())
	s.showSite()
	return true
}

func (s *session) showSite() {
	site := s.shelf.site
	s.server.publishSite(site.Files(), site.Copies(), site.Err())
	s.log(site.Err(), site.Notices())
}

func (s *session) log(fault error, notices []string) {
	var remarks []error
	for _, notice := range notices {
		remarks = append(remarks, errors.New(notice))
	}
	message := ""
	if all := errors.Join(append(remarks, fault)...); all != nil {
		message = all.Error() + "\n"
	}
	if message != s.logged {
		s.logged = message
		_, _ = s.Log.Write([]byte(message)) // the page shows the faults too
	}
}
