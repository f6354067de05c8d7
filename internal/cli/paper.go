package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/typeset"
	"github.com/tandem-notebook/tandem/pkg/progress"
	reports "github.com/tandem-notebook/tandem/report"
)

// An outputFormat is what --to names.
type outputFormat struct {
	extension string
	load      func(path string) (*reports.Document, error)
	// write makes the output of a document whose cells have run. Only HTML gives a page, for a folder's index.
	write func(env *environment, job renderJob) (*reports.Page, error)
}

// renderJob is one document that has run.
type renderJob struct {
	path, output string
	document     *reports.Document
	execution    *engine.Execution
}

// format gives the format of --to, which the extension of -o must not contradict.
func (c *renderCommand) format() (outputFormat, error) {
	name := cmp.Or(c.To, "html")
	byExtension := map[string]string{".html": "html", ".tex": "latex", ".pdf": "pdf"}[strings.ToLower(filepath.Ext(c.Output))]
	if byExtension != "" && byExtension != name && !isFolder(c.Output) {
		return outputFormat{}, usagef("-o %s needs --to %s", c.Output, byExtension)
	}
	switch name {
	case "html":
		return outputFormat{".html", reports.Load, writePage}, nil
	case "latex":
		return outputFormat{".tex", reports.LoadForLaTeX, writeLaTeX}, nil
	case "pdf":
		_, noTeX := typeset.FindTeX()
		if noTeX == nil {
			return outputFormat{".pdf", reports.LoadForLaTeX, compilePDF}, nil
		}
		if _, err := typeset.FindBrowser(); err != nil {
			return outputFormat{}, fmt.Errorf("tandem: a PDF needs TeX or a browser, and there is %w and %w; %s", noTeX, err, installTeX)
		}
		return outputFormat{".pdf", reports.Load, printPDF}, nil
	}
	return outputFormat{}, usagef("--to %s is not a format; use html, latex or pdf", c.To)
}

func writePage(env *environment, job renderJob) (*reports.Page, error) {
	page, err := env.page(job.document, job.execution)
	if err != nil {
		return nil, err
	}
	return page, env.write(job.output, page.HTML)
}

func (env *environment) paper(job renderJob) (*reports.Paper, error) {
	named := job.output
	if named == "-" {
		named = job.path
	}
	paper, err := job.document.LaTeX(env.ctx, job.execution, version, strings.TrimSuffix(filepath.Base(named), filepath.Ext(named)))
	env.notify(job.document.Notices())
	return paper, err
}

// writeLaTeX writes the main file last, so that it never names a file that is not there yet.
func writeLaTeX(env *environment, job renderJob) (*reports.Page, error) {
	paper, err := env.paper(job)
	if err != nil {
		return nil, err
	}
	if job.output == "-" && len(paper.Files) > 1 {
		return nil, usagef("-o - takes one file, and %s also has figures or a bibliography; name a folder", job.path)
	}
	changed := map[string][]byte{}
	for name, content := range paper.Files {
		path := filepath.Join(filepath.Dir(job.output), filepath.FromSlash(name))
		if earlier, err := os.ReadFile(path); job.output == "-" || err == nil && bytes.Equal(earlier, content) {
			continue
		}
		if slices.ContainsFunc(job.document.Inputs(), func(input string) bool { return sameFile(input, path) }) {
			return nil, fmt.Errorf("%s: the document reads this file, and its LaTeX would replace it; name another folder with -o", path)
		}
		if name != paper.Main {
			changed[path] = content
		}
	}
	for _, path := range slices.Sorted(maps.Keys(changed)) {
		if err := save(path, changed[path]); err != nil {
			return nil, err
		}
	}
	if job.output != "-" {
		noteLeftovers(env, job.output, paper)
	}
	return nil, env.write(job.output, paper.Files[paper.Main])
}

// noteLeftovers tells of figures from an earlier render, which may be another edition's. The folder is the user's, so they stay.
func noteLeftovers(env *environment, output string, paper *reports.Paper) {
	figures := strings.TrimSuffix(paper.Main, ".tex") + "-figures"
	entries, _ := os.ReadDir(filepath.Join(filepath.Dir(output), figures))
	for _, entry := range entries {
		if paper.Files[figures+"/"+entry.Name()] == nil {
			fmt.Fprintf(env.stderr, "%s: this is left from an earlier render, perhaps of another edition; remove it before you share the folder\n",
				filepath.Join(filepath.Dir(output), figures, entry.Name()))
		}
	}
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

func compilePDF(env *environment, job renderJob) (*reports.Page, error) {
	paper, err := env.paper(job)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(job.document.Inputs(), func(input string) bool { return sameFile(input, job.output) }) {
		return nil, fmt.Errorf("%s: the document reads this file, and its PDF would replace it; name another with -o", job.output)
	}
	pdf, err := env.compile(job.path, paper)
	if err != nil {
		return nil, err
	}
	return nil, env.write(job.output, pdf)
}

func (env *environment) compile(path string, paper *reports.Paper) ([]byte, error) {
	bar := env.progressBar()
	bar(progress.Update{Label: path + ": running latexmk"})
	pdf, notices, err := paper.PDF(env.ctx)
	bar(progress.Update{Done: true})
	env.notify(notices)
	return pdf, err
}

func printPDF(env *environment, job renderJob) (*reports.Page, error) {
	page, err := env.page(job.document, job.execution)
	if err != nil {
		return nil, err
	}
	pdf, err := env.print(job.path, page.HTML)
	if err != nil {
		return nil, err
	}
	return nil, env.write(job.output, pdf)
}

func (env *environment) print(path string, page []byte) ([]byte, error) {
	browser, _ := typeset.FindBrowser()
	_, noTeX := typeset.FindTeX()
	fmt.Fprintf(env.stderr, "%s: there is %v, so the HTML page is printed with %s, and no option for LaTeX applies\n", path, noTeX, filepath.Base(browser))
	pdf, err := typeset.Print(env.ctx, page)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return pdf, nil
}
