package project

import (
	"cmp"
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Entry is one line of a book's contents: a chapter or a part.
type Entry struct {
	// Path is the source, and Page the output from the book's root, with slashes. A part may have neither.
	Path, Page string
	// Text is a part's title, or stands for a chapter's in the side bar.
	Text                     string
	IsPart, InPart, Appendix bool
	Place                    token.Position
}

// HeadKeys are those of the title block, which belongs to the book and not to each chapter.
var HeadKeys = strings.Fields("title subtitle author authors affiliations date abstract description keywords")

// sharedKeys may stand under book, and hold for every chapter.
var sharedKeys = strings.Fields("license copyright doi page-footer body-footer date-modified date-format number-sections number-depth crossref lang language bibliography")

// Chapters are the entries that have a file.
func (p *Project) Chapters() []Entry {
	return slices.DeleteFunc(slices.Clone(p.Entries), func(e Entry) bool { return e.Path == "" })
}

func (p *Project) readBook(book option.Value) {
	for _, field := range book.Fields() {
		switch {
		case slices.Contains(HeadKeys, field.Key):
			p.Head = append(slices.DeleteFunc(p.Head, func(v option.Value) bool { return v.Key == field.Key }), field)
		case field.Key == "search":
			p.Search = field.Text != "false"
		case slices.Contains([]string{"chapters", "appendices", "references", "output-file", "cover-image", "cover-image-alt", "url"}, field.Key), front.Needless(field.Key):
		case slices.Contains(sharedKeys, field.Key):
			p.Options = option.Merge(p.Options, []option.Value{field})
		case source.Suggest(field.Key, []string{"chapters", "appendices"}, "") != "": // or chapters would be lost
			p.Errorf(field.KeyPos, "unknown option %s; %s", field.Key, source.Suggest(field.Key, []string{"chapters", "appendices"}, ""))
		default:
			p.ignore(field, HeadKeys...)
		}
	}
	p.readEntries(slices.Concat(book.Field("chapters").List(), book.Field("references").List()), Entry{})
	if appendices := book.Field("appendices").List(); len(appendices) > 0 {
		p.Entries = append(p.Entries, Entry{Text: "Appendices", IsPart: true, Appendix: true})
		p.readEntries(appendices, Entry{InPart: true, Appendix: true})
	}
	named := strings.TrimSuffix(path.Base(cmp.Or(book.Field("output-file").Scalar(), book.Field("title").Text)), ".pdf")
	words := strings.FieldsFunc(named, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	p.OutputFile = cmp.Or(strings.Join(words, "-"), "book")
}

func (p *Project) readEntries(items []option.Value, within Entry) {
	for _, item := range items {
		e, part := within, item.Field("part")
		e.Place, e.Text = item.Origin.Position, item.Field("text").Scalar()
		switch {
		case item.Kind != option.Map:
			if strings.Trim(item.Scalar(), "-") != "" { // dashes are a rule in Quarto's side bar
				p.add(e, item)
			}
		case part.Key != "":
			if e.IsPart = true; slices.Contains([]string{".md", ".qmd", ".rmd", ".markdown", ".ipynb"}, strings.ToLower(path.Ext(part.Scalar()))) {
				p.add(e, part)
			} else if e.Text = part.Text; item.Field("href").Key != "" {
				p.add(e, item.Field("href"))
			} else {
				p.Entries = append(p.Entries, e)
			}
			p.readEntries(item.Field("chapters").List(), Entry{InPart: true, Appendix: within.Appendix})
		case item.Field("href").Key != "":
			p.add(e, item.Field("href"))
		case item.Field("file").Key != "":
			p.add(e, item.Field("file"))
		case len(item.Items) == 1 && item.Field("text").Key != "":
			if strings.Trim(e.Text, "-") != "" {
				p.Noticef(e.Place, "this entry has no file, and is left out")
			}
		default:
			item.Errorf("this is neither a chapter nor a part; write a file's name, or part: with chapters: under it")
		}
	}
}

func (p *Project) add(e Entry, file option.Value) {
	if strings.Contains(file.Scalar(), "://") {
		p.Noticef(file.Origin.Position, "%s is no chapter, and is left out; link to it from one", file.Text)
		return
	}
	name := path.Clean(strings.TrimLeft(strings.ReplaceAll(file.Text, `\`, "/"), "/"))
	e.Path, e.Page, e.Place = filepath.Join(p.Dir, filepath.FromSlash(name)), strings.TrimSuffix(name, path.Ext(name))+".html", file.Origin.Position
	switch i := slices.IndexFunc(p.Entries, func(other Entry) bool { return strings.EqualFold(other.Page, e.Page) }); {
	case !filepath.IsLocal(filepath.FromSlash(name)) || name == ".":
		file.Errorf("%q is not a file within the book's folder; move it there, or include it from a chapter", file.Text)
	case strings.EqualFold(name, e.Page):
		file.Errorf("%s is no document; list its .qmd, .md or .ipynb source", name)
	case i >= 0 && p.Entries[i].Path == e.Path:
		p.Noticef(e.Place, "%s is already listed at %s, and the book has it only there", name, p.Entries[i].Place)
	case i >= 0:
		file.Errorf("this and the chapter at %s would both become %s; rename one", p.Entries[i].Place, e.Page)
	default:
		p.Entries = append(p.Entries, e)
	}
}
