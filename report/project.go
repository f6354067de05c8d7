package report

import (
	"os"
	"path/filepath"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/project"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// ProjectOf gives the _quarto.yml that is nearest to a folder or a file, at or above it, or "".
func ProjectOf(path string) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "chapter")
	}
	return project.Above(path)
}

// SetEdition is [Document.SetProfiles], with the settings and the default profiles of any project above the document.
// It comes before [Document.SetParam].
func (d *Document) SetEdition(profiles []string) {
	if d.doc.Root != "" {
		return // its project has chosen
	}
	file := project.Above(d.path)
	if file == "" {
		if config := project.JupyterBookAbove(d.path); config != "" {
			within := &doc.Doc{Dir: d.doc.Dir, Inputs: []string{d.path, config}}
			within.NoteDoubt(d.path, d.doubt)
			*d = *parseIn(within, d.path, d.lines, d.matter.Format, []option.Value{project.JupyterBookLayer(config, &within.Log)})
		}
		d.SetProfiles(profiles)
		return
	}
	p := project.Read(file, profiles)
	if err := p.Err(); err != nil {
		if len(d.doc.Conditionals) > 0 {
			d.doc.Errorf(d.doc.Conditionals[0].Place, "the project may say whether this is hidden, and cannot be read:\n%v", err)
		} else {
			d.doc.Notices = append(d.doc.Notices, file+": this has faults, so the document does without its settings")
		}
		d.doc.Inputs = append(d.doc.Inputs, p.Inputs...)
		d.SetProfiles(profiles)
		return
	}
	within := &doc.Doc{Dir: d.doc.Dir, Root: p.Dir, Inputs: append([]string{d.path}, p.Inputs...)}
	if p.RunsInRoot {
		within.Dir = p.Dir
	}
	within.NoteDoubt(d.path, d.doubt)
	*d = *parseIn(within, d.path, d.lines, d.matter.Format, p.Layers(d.path, within))
	for _, v := range d.matter.Unused {
		within.Noticef(v.KeyPos, "the option %s is not supported, and is ignored", v.Key)
	}
	d.hasEditions = p.Editions() != nil
	d.SetProfiles(p.Profiles)
}

// Withheld reports whether the project above a document leaves it out of an edition, as a book does the teacher's chapters.
func Withheld(path string, profiles []string) bool {
	file := project.Above(path)
	return file != "" && project.Read(file, profiles).Withheld(path)
}

// quiet gives settings whose faults go unrecorded, for a reading that is only for another format's sake.
func quiet(layers []option.Value) []option.Value {
	return option.Value{Items: layers}.For(new(source.Log)).Items
}
