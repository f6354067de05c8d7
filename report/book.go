package report

import (
	"cmp"
	"errors"
	"go/token"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/execute"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/project"
	"github.com/tandem-notebook/tandem/report/internal/resolve"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Manifest is the file in which a book's output folder lists what was written there.
const Manifest = project.Manifest

// Book is one edition of the chapters that a _quarto.yml lists.
//
// [Book.Load] parses the chapters, the caller runs them, and [Book.Site] or [Book.LaTeX] sets the results.
type Book struct {
	project *project.Project
	entries []project.Entry // those with a file
	format  tree.Format
}

// Chapter is a document of a book, and what its cells gave. Without an execution it has no output.
type Chapter struct {
	Document  *Document
	Execution *engine.Execution
}

// FindBook gives the book in a folder, or the one that a file is a chapter or the settings of. It gives nil if there is none.
func FindBook(path string, profiles []string) (*Book, error) {
	file, whole := project.Above(path), true
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		file = project.File(path)
	} else {
		whole = sameFile(file, path)
	}
	if file == "" {
		return nil, nil
	}
	p := project.Read(file, profiles)
	b := &Book{project: p, entries: p.Chapters(), format: tree.HTML}
	if err := p.Err(); err != nil {
		// Settings that cannot be read are no concern of a document that they do not name.
		text := project.Text([]string{file})
		_, unreadable := files.ReadText(file, doc.MaxText)
		if b.Index(path) >= 0 || (p.IsBook || unreadable != nil || strings.Contains(text, "book")) && (whole || strings.Contains(text, filepath.Base(path))) {
			return nil, err
		}
		return nil, nil
	}
	if !p.IsBook || !whole && b.Index(path) < 0 {
		return nil, nil
	}
	return b, nil
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// ForLaTeX gives the same book for [Book.LaTeX].
func (b *Book) ForLaTeX() *Book { return &Book{b.project, b.entries, tree.LaTeX} }

// Index is the place of a file among the chapters, or -1.
func (b *Book) Index(path string) int {
	return slices.IndexFunc(b.entries, func(e project.Entry) bool { return sameFile(e.Path, path) })
}

// Source is the path of the i-th chapter.
func (b *Book) Source(i int) string { return b.entries[i].Path }

// Page is the path of the i-th chapter's page within the output, with slashes.
func (b *Book) Page(i int) string { return b.entries[i].Page }

// Inputs lists the files of settings, whether or not they exist. The first is _quarto.yml.
func (b *Book) Inputs() []string { return b.project.Inputs }

// Profiles are those that the edition is for, with any that the book has by default.
func (b *Book) Profiles() []string { return b.project.Profiles }

// Output gives the edition's folder, and the name of its volume without an extension.
func (b *Book) Output() (dir, name string) { return b.project.OutputDir, b.project.OutputFile }

// together calls do for each number below n, on all the processors.
func together(n int, do func(i int)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error { do(i); return nil })
	}
	_ = group.Wait() // none fails
}

// Load parses every chapter.
func (b *Book) Load() []Chapter {
	chapters := make([]Chapter, len(b.entries))
	together(len(chapters), func(i int) { chapters[i].Document = b.LoadChapter(i) })
	return chapters
}

// LoadChapter parses the i-th chapter. One that cannot be read is empty, with a fault.
func (b *Book) LoadChapter(i int) *Document {
	e := b.entries[i]
	d := &doc.Doc{Dir: filepath.Dir(e.Path), Root: b.project.Dir, InBook: true, Inputs: []string{e.Path}}
	if b.project.RunsInRoot {
		d.Dir = d.Root
	}
	lines, doubt, err := readLines(e.Path)
	document := parseIn(d, e.Path, lines, b.format, b.project.Layers(e.Path, d))
	if d.NoteDoubt(e.Path, doubt); err != nil {
		d.Errorf(e.Place, "%v", err)
	}
	document.SetProfiles(b.project.Profiles)
	document.hasEditions = b.project.Editions() != nil
	return document
}

// cover is a document with the book's title block and options, and no text.
func (b *Book) cover() *Document {
	p := b.project
	d := &doc.Doc{Dir: p.Dir, Root: p.Dir, InBook: true, Inputs: []string{p.File}}
	layer := option.Value{Kind: option.Map, Items: slices.Concat(p.Options, p.Head)}.For(&d.Log)
	cover := parseIn(d, p.File, nil, b.format, []option.Value{layer})
	cover.SetProfiles(p.Profiles)
	for _, code := range cover.code {
		c, _ := code.Source()
		d.Errorf(token.Position{Filename: c.File, Line: c.Line, Column: c.Column}, "code does not run in a book's title block; write the value")
	}
	cover.matter.NoCite = nil // the chapters have it too
	cover.resolve(&engine.Execution{})
	return cover
}

// chapter is a [Chapter] on its way through the passes.
type chapter struct {
	*Document
	*resolve.Chapter
	project.Entry
	execution *engine.Execution
	position  resolve.Position
	count     int // among the chapters or the appendices; 0 if it has no number
	summary   string
	anchors   []anchorLink
}

// edition is a book whose chapters have been numbered.
type edition struct {
	*Book
	cover    *Document
	chapters []*chapter
	joined   *resolve.Book
}

func (b *Book) open(i int, given Chapter) *chapter {
	d := given.Document
	c := &chapter{Document: d, Entry: b.entries[i], execution: given.Execution}
	if c.execution == nil {
		c.execution = &engine.Execution{}
		d.doc.Errorf(source.At(d.path, 1).Position, "the cells did not run, so there is no output")
	}
	if b.format == tree.HTML {
		if d.applyHeader(b.project.Inputs); c.Entry.Page == homePage {
			d.addCover()
		}
	}
	execute.Fill(d.tree, d.code, d.results(c.execution))
	c.Chapter = resolve.Open(d.doc, d.tree, d.matter, d.library, c.Entry.Page)
	if c.Heading == nil && !c.IsPart && c.Entry.Page != homePage && !c.HasList() && d.doc.Count() == 0 {
		d.doc.Noticef(source.At(d.path, 1).Position, "this chapter has no title, and so no number; start it with a heading")
	}
	return c
}

func (c *chapter) number() {
	c.Number(c.position)
	c.summary = c.Summary()
}

func (b *Book) number(given []Chapter) *edition {
	e := &edition{Book: b, cover: b.cover(), chapters: make([]*chapter, len(given))}
	together(len(given), func(i int) { e.chapters[i] = b.open(i, given[i]) })
	at := resolve.Position{}.After(e.cover.macrosIn(e.cover.includes()))
	counts := map[bool]int{}
	var resolved []*resolve.Chapter
	for _, c := range e.chapters {
		c.position, at = at, at.After(c.Definitions)
		if !c.IsPart && (c.Numbered() || c.Heading == nil && c.doc.Count() > 0) { // one that cannot be read keeps its place
			counts[c.Appendix]++
			c.count = counts[c.Appendix]
			c.position.Number, c.position.Noun = strconv.Itoa(c.count), cmp.Or(c.matter.Prefix("ch"), "Chapter")
			if c.Appendix {
				c.position.Number, c.position.Noun = strings.ToUpper(tree.Letter(c.count-1)), cmp.Or(c.matter.Prefix("apx"), "Appendix")
			}
		}
		resolved = append(resolved, c.Chapter)
	}
	together(len(given), func(i int) { e.chapters[i].number() })
	e.joined = resolve.Gather(e.cover.doc, e.cover.matter, resolved)
	return e
}

// titleOf parses the text that _quarto.yml gives an entry. Nothing there is numbered or cited, so an @ is only a sign.
func (e *edition) titleOf(entry project.Entry) *tree.Group {
	if entry.IsPart && entry.Appendix && !entry.Place.IsValid() {
		entry.Text = cmp.Or(e.cover.matter.Word("appendices"), entry.Text)
	}
	return e.cover.doc.Inline(source.Lines(strings.ReplaceAll(entry.Text, "@", `\@`), source.Generated(entry.Place)))
}

// notices gives each remark once, though every chapter may have made it.
func (e *edition) notices() []string {
	var log source.Log
	uses, users := map[token.Position]int{}, map[token.Position]int{}
	for _, c := range e.chapters {
		for _, v := range c.matter.Options {
			users[v.KeyPos]++
		}
		for _, v := range c.matter.Unused {
			uses[v.KeyPos]++
		}
	}
	for _, c := range e.chapters {
		for _, v := range c.matter.Unused {
			if uses[v.KeyPos] >= users[v.KeyPos] {
				log.Noticef(v.KeyPos, "the option %s is not supported, and is ignored", v.Key)
			}
		}
	}
	all := slices.Concat(e.project.Notices, log.Notices, e.cover.Notices())
	for _, c := range e.chapters {
		all = append(all, c.Notices()...)
	}
	return once(all)
}

// err gives the faults of the book itself and of some chapters, each once.
func (e *edition) err(chapters ...*chapter) error {
	faults := []error{e.cover.doc.Err()}
	for _, c := range chapters {
		faults = append(faults, c.doc.Err())
	}
	all := errors.Join(faults...)
	if all == nil {
		return nil
	}
	const continued = "\x00"
	lines := once(strings.Split(strings.ReplaceAll(all.Error(), "\n\t", continued), "\n"))
	return errors.New(strings.ReplaceAll(strings.Join(lines, "\n"), continued, "\n\t"))
}

func once[T comparable](lines []T) []T {
	seen := map[T]bool{}
	return slices.DeleteFunc(lines, func(line T) bool {
		again := seen[line]
		seen[line] = true
		return again
	})
}
