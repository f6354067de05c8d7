package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/typeset"
	"github.com/tandem-notebook/tandem/pkg/progress"
	reports "github.com/tandem-notebook/tandem/report"
)

// bookJob is a book, and the places of the chapters that were named. With none, it is the whole.
type bookJob struct {
	*reports.Book
	only []int
	// under is its place within a folder that was named, or "".
	under string
}

// findBooks takes the books, and the chapters of books, from among some arguments.
func (f *runFlags) findBooks(arguments []string) (jobs []bookJob, rest []string, err error) {
	for _, argument := range arguments {
		book, err := reports.FindBook(filepath.Clean(argument), f.profiles())
		if err != nil {
			return nil, nil, err
		}
		if book == nil {
			rest = append(rest, argument)
			continue
		}
		job := bookJob{Book: book}
		if i := book.Index(argument); i >= 0 {
			job.only = []int{i}
		}
		switch i := slices.IndexFunc(jobs, func(other bookJob) bool { return sameFile(other.Inputs()[0], book.Inputs()[0]) }); {
		case i < 0:
			jobs = append(jobs, job)
		case job.only == nil || jobs[i].only == nil:
			jobs[i].only = nil
		default:
			jobs[i].only = append(jobs[i].only, job.only...)
		}
	}
	return jobs, rest, nil
}

func (f *runFlags) loadBook(env *environment, book *reports.Book) ([]reports.Chapter, error) {
	loaded := make(chan []reports.Chapter, 1)
	go func() { loaded <- book.Load() }()
	select {
	case chapters := <-loaded:
		var documents []*reports.Document
		for _, c := range chapters {
			documents = append(documents, c.Document)
		}
		return chapters, f.setParams(documents...)
	case <-env.ctx.Done():
		return nil, fmt.Errorf("%s: interrupted", book.Inputs()[0])
	}
}

// outward matches code that may use a file, a program or the clock, and so may depend on what else is running or has run.
var outward = regexp.MustCompile("\\b(?:os|exec|files|filepath|time|testing|runtime|sweep|sql|net|http)\\.|\\.(?:Save|Write|Read|Load|Open)|\\.[a-z][a-z0-9]{1,6}[\"`]|(?m:^\\s*[!%])")

// runChapters gives each chapter that lacks one its execution. Those that only compute run together, and then the others in order.
func (f *runFlags) runChapters(env *environment, book *reports.Book, chapters []reports.Chapter) error {
	var waiting []*reports.Document
	for _, c := range chapters {
		if c.Execution == nil {
			waiting = append(waiting, c.Document)
		}
	}
	env.preload(waiting)
	bar, quiet := env.progressBar(), *env
	quiet.stderr = struct{ io.Writer }{env.stderr} // no terminal, so no bar for each chapter
	defer bar(progress.Update{Done: true})
	faults := make([]error, len(chapters))
	var done atomic.Int64
	run := func(i int) {
		if chapters[i].Execution == nil && env.ctx.Err() == nil {
			bar(progress.Update{Label: book.Source(i), Fraction: float64(done.Load()) / float64(len(chapters))})
			chapters[i].Execution, faults[i] = f.execute(&quiet, book.Source(i), chapters[i].Document)
		}
		done.Add(1)
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var inOrder []int
	for i, c := range chapters {
		if slices.ContainsFunc(c.Document.Cells(), func(cell engine.Cell) bool { return outward.MatchString(cell.Code) }) {
			inOrder = append(inOrder, i)
		} else {
			group.Go(func() error { run(i); return nil })
		}
	}
	_ = group.Wait() // each fault is kept by its chapter
	for _, i := range inOrder {
		run(i)
	}
	if env.ctx.Err() != nil {
		return cmp.Or(errors.Join(faults...), fmt.Errorf("%s: interrupted", book.Inputs()[0]))
	}
	return errors.Join(faults...)
}

func (f *runFlags) runBook(env *environment, book *reports.Book) ([]reports.Chapter, error) {
	chapters, err := f.loadBook(env, book)
	if err != nil {
		return nil, err
	}
	return chapters, f.runChapters(env, book, chapters)
}

// toFile reports whether -o names one file, and not a folder.
func (c *renderCommand) toFile(job bookJob, extension string) bool {
	if c.Output == "" || isFolder(c.Output) || os.IsPathSeparator(c.Output[len(c.Output)-1]) {
		return false
	}
	return c.Output == "-" || strings.EqualFold(filepath.Ext(c.Output), extension) || len(job.only) == 1 && extension == ".html"
}

func (c *renderCommand) renderBook(env *environment, job bookJob, extension string) error {
	toFile := c.toFile(job, extension)
	if reports.IsDocument(c.Output) {
		return usagef("-o %s would put the output in place of a document; name a folder, or use tandem convert", c.Output)
	}
	if job.under != "" && c.Output != "" && !toFile {
		within := *c
		within.Output, job.under = filepath.Join(c.Output, job.under)+string(filepath.Separator), ""
		return within.renderBook(env, job, extension)
	}
	if toFile && (len(c.Paths) > 1 || job.under != "" || extension == ".html" && job.only == nil) {
		return usagef("-o %s is one page, and several are to be made; name a folder", c.Output)
	}
	dir, name := job.Output()
	out := outputFolder{dir: cmp.Or(c.Output, dir), edition: strings.Join(job.Profiles(), ",")}
	if extension == ".html" {
		return c.renderSite(env, job, out, toFile)
	}
	if _, err := typeset.FindTeX(); err != nil && extension == ".pdf" {
		if len(job.only) == 1 {
			return c.printChapter(env, job, out.dir, toFile)
		}
		return fmt.Errorf("%s: a book as PDF needs TeX, and there is %w; %s", job.Inputs()[0], err, installTeX)
	}
	if job.only == nil {
		job.only = []int{-1}
	}
	var faults []error
	for _, only := range job.only {
		if only >= 0 {
			name = strings.TrimSuffix(filepath.Base(job.Page(only)), ".html")
		}
		faults = append(faults, c.renderVolume(env, job.ForLaTeX(), only, out, name+extension, toFile))
	}
	return errors.Join(faults...)
}

func (c *renderCommand) renderSite(env *environment, job bookJob, out outputFolder, toFile bool) error {
	chapters, err := c.runBook(env, job.Book)
	if err != nil {
		return err
	}
	site := job.Site(chapters, version)
	env.notify(site.Notices())
	made, faults := site.Files(), site.Err()
	if job.only != nil {
		faults = nil
		for i := range chapters {
			if slices.Contains(job.only, i) {
				faults = errors.Join(faults, site.ChapterErr(i))
			} else {
				made[job.Page(i)] = nil
			}
		}
		if faults != nil && len(job.only) == 1 {
			return faults
		}
	}
	if toFile {
		return env.write(c.Output, site.Alone(job.only[0]))
	}
	for name, source := range site.Copies() {
		if sameFile(source, filepath.Join(out.dir, name)) {
			continue
		}
		if made[name], err = os.ReadFile(source); err != nil {
			return err
		}
	}
	return errors.Join(faults, out.write(env, "html", made))
}

// printChapter makes a PDF of one chapter without TeX.
func (c *renderCommand) printChapter(env *environment, job bookJob, dir string, toFile bool) error {
	chapters, err := c.runBook(env, job.Book)
	if err != nil {
		return err
	}
	site, i := job.Site(chapters, version), job.only[0]
	if env.notify(site.Notices()); site.ChapterErr(i) != nil {
		return site.ChapterErr(i)
	}
	pdf, err := env.print(job.Source(i), site.Alone(i))
	if err != nil {
		return err
	}
	if toFile {
		return env.write(c.Output, pdf)
	}
	name := strings.TrimSuffix(filepath.Base(job.Page(i)), ".html") + ".pdf"
	return outputFolder{dir: dir, edition: strings.Join(job.Profiles(), ","), main: name}.write(env, name, map[string][]byte{name: pdf})
}

func (c *renderCommand) renderVolume(env *environment, book *reports.Book, only int, out outputFolder, name string, toFile bool) error {
	if toFile && c.Output != "-" {
		out.dir, name = filepath.Split(c.Output)
	}
	chapters, err := c.runBook(env, book)
	if err != nil {
		return err
	}
	paper, notices, err := book.LaTeX(env.ctx, chapters, only, version, strings.TrimSuffix(name, filepath.Ext(name)))
	if env.notify(notices); err != nil {
		return err
	}
	made := paper.Files
	if c.To == "pdf" {
		pdf, err := env.compile(book.Inputs()[0], paper)
		if err != nil {
			return err
		}
		made = map[string][]byte{name: pdf}
	}
	if c.Output == "-" {
		if len(made) > 1 {
			return usagef("-o - takes one file, and the book also has figures or a bibliography; name a folder")
		}
		return env.write("-", made[name])
	}
	for file, content := range made {
		path := filepath.Join(out.dir, file)
		if slices.ContainsFunc(paper.Inputs(), func(input string) bool { return sameFile(input, path) }) {
			if earlier, _ := os.ReadFile(path); !slices.Equal(earlier, content) {
				return fmt.Errorf("%s: the book reads this file, and its output would replace it; name another folder with -o", path)
			}
			delete(made, file) // a source, which must never be listed as output
		}
	}
	out.unlisted, out.main = toFile, name
	return out.write(env, name, made)
}

// checkBook runs the chapters twice.
func (c *checkCommand) checkBook(env *environment, job bookJob) error {
	first, err := c.runBook(env, job.Book)
	if err != nil {
		return err
	}
	site := job.Site(first, version)
	env.notify(site.Notices())
	wanted := func(i int) bool { return job.only == nil || slices.Contains(job.only, i) }
	second := slices.Clone(first)
	var faults []error
	for i := range second {
		if err := site.ChapterErr(i); wanted(i) && err == nil {
			second[i].Execution = nil
		} else if wanted(i) && job.only != nil {
			faults = append(faults, err)
		}
	}
	if job.only == nil {
		faults = append(faults, site.Err())
	}
	if err := c.runChapters(env, job.Book, second); err != nil {
		return errors.Join(append(faults, err)...)
	}
	for i, chapter := range first {
		if !wanted(i) || site.ChapterErr(i) != nil {
			continue
		}
		err := chapter.Document.Compare(chapter.Execution, second[i].Execution)
		if err == nil {
			_, err = fmt.Fprintln(env.stdout, "ok", job.Source(i))
		}
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}
