// Package project reads _quarto.yml: which files make a book, where it goes, and the options that its chapters share.
package project

import (
	"cmp"
	"errors"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Project is a folder with a _quarto.yml.
type Project struct {
	source.Log
	Dir, File string
	IsBook    bool
	// Profiles are those asked for, with the project's defaults.
	Profiles []string
	// OutputDir is this edition's own, and OutputFile names its volume, without an extension.
	OutputDir, OutputFile string
	// RunsInRoot is set if cells run in Dir, and not beside their chapter.
	RunsInRoot bool
	Search     bool
	Entries    []Entry
	// Head has the book's title block, and Options what every chapter starts with.
	Head, Options []option.Value
	// Resources are patterns for files that are published though nothing links to them.
	Resources []option.Value
	// Inputs are the files of settings, whether or not they exist.
	Inputs []string

	render []option.Value
	others []*Project // the other editions, once they are needed
}

// File is the path of a folder's _quarto.yml, or "".
func File(dir string) string {
	for _, name := range []string{"_quarto.yml", "_quarto.yaml"} {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return filepath.Join(dir, name)
		}
	}
	return ""
}

// Above finds the _quarto.yml that is nearest above a file, or gives "".
func Above(path string) string {
	for dir := filepath.Dir(path); ; dir = filepath.Join(dir, "..") {
		absolute, err := filepath.Abs(dir)
		if file := File(dir); file != "" || err != nil || absolute == filepath.Dir(absolute) {
			return file
		}
	}
}

// Read reads a project for some profiles. Its faults are in its log.
func Read(file string, profiles []string) *Project {
	p := &Project{Dir: filepath.Dir(file), File: file, Search: true}
	base := p.withMetadata(p.yaml(file, &p.Log))
	p.Profiles = withDefaults(profiles, base.Field("profile"))
	all := p.withProfiles(base, p.Profiles)
	p.IsBook = all.Field("project").Field("type").Text == "book" || all.Field("book").Field("chapters").Kind == option.List
	p.render = all.Field("project").Field("render").List()
	if !p.IsBook {
		p.RunsInRoot = all.Field("project").Field("execute-dir").Text == "project"
		p.Options = slices.DeleteFunc(all.Items, func(v option.Value) bool {
			return slices.Contains([]string{"project", "profile", "metadata-files", "title", "subtitle", "description", "abstract"}, v.Key)
		})
		return p
	}
	for _, field := range all.Fields() {
		switch field.Key {
		case "project":
			p.readProject(field)
		case "book":
			p.readBook(field)
			p.Options = append(p.Options, field)
		case "resources":
			p.Resources = append(p.Resources, field.List()...)
		case "profile", "metadata-files":
		default:
			if slices.Contains(HeadKeys, field.Key) {
				p.Head = option.Merge([]option.Value{field}, p.Head)
			} else {
				p.Options = append(p.Options, field)
			}
		}
	}
	if len(p.Chapters()) == 0 && p.Count() == 0 {
		p.Errorf(source.At(file, 1).Position, "the book has no chapters; list their files under book: chapters:")
	}
	p.OutputDir = p.outputDir(all)
	plain := withDefaults(nil, base.Field("profile"))
	if !slices.Equal(p.Profiles, plain) {
		p.keepApart(p.outputDir(p.withProfiles(base, plain)), all)
	}
	return p
}

// keepApart gives an edition a folder of its own, so that publishing the plain one publishes nothing else.
func (p *Project) keepApart(plain string, all option.Value) {
	if p.OutputDir == plain {
		if absolute, _ := filepath.Abs(plain); plain == p.Dir {
			plain = absolute
		}
		p.OutputDir = plain + "-" + strings.Join(p.Profiles, "-")
	} else if inside, _ := filepath.Rel(plain, p.OutputDir); filepath.IsLocal(inside) {
		p.Noticef(all.Field("project").Field("output-dir").Origin.Position, "this edition is within %s, and is published with it; name a folder beside that one", plain)
	}
}

func (p *Project) outputDir(all option.Value) string {
	dir := filepath.FromSlash(cmp.Or(all.Field("project").Field("output-dir").Scalar(), "_book"))
	if filepath.IsAbs(dir) {
		return filepath.Clean(dir)
	}
	return filepath.Join(p.Dir, dir)
}

// withDefaults adds the default profile if none is asked for, and the first of each group that has none.
func withDefaults(asked []string, settings option.Value) []string {
	profiles := slices.Clone(asked)
	if len(asked) == 0 {
		for _, name := range settings.Field("default").List() {
			profiles = append(profiles, name.Scalar())
		}
	}
	groups := settings.Field("group").List()
	if len(groups) > 0 && groups[0].Kind != option.List {
		groups = []option.Value{settings.Field("group")}
	}
	for _, group := range groups {
		names := group.List()
		if len(names) > 0 && !slices.ContainsFunc(names, func(name option.Value) bool { return slices.Contains(profiles, name.Text) }) {
			profiles = append(profiles, names[0].Scalar())
		}
	}
	return profiles
}

// withProfiles lets the first profile have the last word, as Quarto does.
func (p *Project) withProfiles(base option.Value, profiles []string) option.Value {
	for _, name := range slices.Backward(profiles) {
		for _, extension := range []string{".yml", ".yaml"} {
			own := p.withMetadata(p.yaml(filepath.Join(p.Dir, "_quarto-"+name+extension), &p.Log))
			base.Items = option.Merge(base.Items, own.Items)
		}
	}
	return base
}

func (p *Project) withMetadata(v option.Value) option.Value {
	for _, name := range v.Field("metadata-files").List() {
		path := filepath.Join(p.Dir, filepath.FromSlash(name.Scalar()))
		if _, err := os.Stat(path); err != nil {
			name.Errorf("%s", source.Cause(err))
		}
		v.Items = option.Merge(v.Items, p.yaml(path, &p.Log).Items)
	}
	return v
}

func (p *Project) yaml(path string, log *source.Log) option.Value {
	p.Inputs = append(p.Inputs, path)
	return readYAML(path, log)
}

// readYAML takes a file that is not there for an empty one.
func readYAML(path string, log *source.Log) option.Value {
	text, doubt, err := files.ReadTextWithDoubt(path, doc.MaxText)
	if doubt != nil {
		log.Noticef(token.Position{Filename: path, Line: doubt.Line, Column: doubt.Column}, "%s", doubt.Message)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Errorf(token.Position{}, "%s", source.Cause(err))
	}
	v, _ := option.Parse(source.Lines(text, source.At(path, 1)), log)
	v.Kind = option.Map
	return v
}

// Layers gives the settings over a document, weakest first: the project's, and each _metadata.yml on the way down to it.
func (p *Project) Layers(chapter string, d *doc.Doc) []option.Value {
	layers := []option.Value{option.Value{Kind: option.Map, Items: p.Options}.For(&d.Log)}
	formats := layers[0].Field("format").Items
	for i := range formats { // a title block under format: is the book's too
		formats[i].Items = slices.DeleteFunc(formats[i].Items, func(v option.Value) bool { return p.IsBook && slices.Contains(HeadKeys, v.Key) })
	}
	root, _ := filepath.Abs(p.Dir)
	folder, _ := filepath.Abs(filepath.Dir(chapter))
	below, _ := filepath.Rel(root, folder)
	dir := p.Dir
	for name := range strings.SplitSeq(below, string(filepath.Separator)) {
		dir = filepath.Join(dir, name)
		path := filepath.Join(dir, "_metadata.yml")
		d.Inputs, layers = append(d.Inputs, path), append(layers, readYAML(path, &d.Log))
	}
	return layers
}

func (p *Project) readProject(v option.Value) {
	for _, field := range v.Fields() {
		switch field.Key {
		case "type", "output-dir", "title", "preview", "lib-dir", "render":
		case "execute-dir":
			if p.RunsInRoot = field.Text == "project"; !p.RunsInRoot && field.Text != "file" {
				field.Want("file or project")
			}
		case "resources":
			p.Resources = append(p.Resources, field.List()...)
		case "pre-render", "post-render":
			p.Noticef(field.KeyPos, "the scripts of %s are not run; run them yourself", field.Key)
		default:
			p.ignore(field, "output-dir", "execute-dir", "resources")
		}
	}
}

func (p *Project) ignore(field option.Value, known ...string) {
	suggestion := source.Suggest(field.Key, known, "")
	if suggestion != "" {
		suggestion = "; " + suggestion
	}
	p.Noticef(field.KeyPos, "the option %s is not supported, and is ignored%s", field.Key, suggestion)
}
