package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/typeset"
	"github.com/tandem-notebook/tandem/pkg/figure"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/latex"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Paper is a document as LaTeX: files that compile by themselves with latexmk, as the first line of the main one says.
type Paper struct {
	// Main is the name of the file to compile.
	Main string
	// Files are by their paths within the folder, with slashes.
	Files map[string][]byte

	source  string
	written latex.Output
	inputs  []string
}

// Inputs lists the files that the paper was made from.
func (p *Paper) Inputs() []string { return p.inputs }

// LaTeX is [Document.Page] for a document from [LoadForLaTeX]. The main file is called name, with .tex added.
func (d *Document) LaTeX(ctx context.Context, execution *engine.Execution, version, name string) (*Paper, error) {
	if d.matter.Format != tree.LaTeX {
		return nil, errors.New("report: LaTeX needs a document from LoadForLaTeX")
	}
	d.prepend(d.paperHeader(func() *Document {
		matter, _ := front.Split(d.lines, new(source.Log))
		return parseIn(&doc.Doc{Dir: d.doc.Dir, Root: d.doc.Root}, d.path, matter, tree.HTML, quiet(d.layers))
	}))
	d.resolve(execution)
	return d.paper(ctx, latex.Input{Library: d.library, Record: d.record(execution, version), Name: name})
}

func (d *Document) paper(ctx context.Context, in latex.Input) (*Paper, error) {
	in.Doc, in.Document, in.Matter = d.doc, d.tree, d.matter
	in.SVGToPDF = func(svg []byte) ([]byte, string, error) { return svgToPDF(ctx, svg) }
	written := latex.Write(in)
	if err := cmp.Or(ctx.Err(), d.doc.Err()); err != nil {
		return nil, err
	}
	paper := &Paper{Main: in.Name + ".tex", Files: written.Files, source: d.path, written: written, inputs: d.Inputs()}
	paper.Files[paper.Main] = []byte(written.Text)
	return paper, nil
}

// svgToPDF starts a program only for SVG that package figure cannot draw.
func svgToPDF(ctx context.Context, svg []byte) (pdf []byte, doubt string, err error) {
	if pdf, err = figure.ConvertSVG(string(svg), "pdf"); err == nil {
		return pdf, "", nil
	}
	if strings.Contains(err.Error(), "the font has no") { // the other programs draw an empty box, and say nothing
		doubt = fmt.Sprintf("look at this picture, which is drawn with whatever fonts this computer has: %v", err)
	}
	pdf, err = typeset.SVGToPDF(ctx, svg)
	return pdf, doubt, err
}

// PDF compiles the paper in a temporary folder. TeX's errors, and those of its warnings that
// a reader would see, are given at the blocks of the document that they come from.
func (p *Paper) PDF(ctx context.Context) (pdf []byte, notices []string, err error) {
	engine := typeset.Engine(ctx, p.written.Engine)
	if engine != p.written.Engine {
		notices = append(notices, fmt.Sprintf("%s: %s is not installed, so %s is used; on Debian, apt install texlive-%stex",
			p.source, p.written.Engine, engine, strings.TrimSuffix(p.written.Engine, "latex")))
	}
	pdf, remarks, err := typeset.Compile(ctx, p.Files, p.Main, engine)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", p.source, err)
	}
	var faults []error
	for _, remark := range remarks {
		place := p.place(remark)
		if remark.Lacking != nil {
			remark.Message = fmt.Sprintf("TeX found no font with %s, so the PDF lacks these characters; install one, such as Noto's", latex.Characters(remark.Lacking))
			if pos, ok := p.written.Lacking[remark.Lacking[0]]; ok {
				place = pos.String()
			}
		}
		if message := place + ": " + remark.Message; remark.Fatal {
			faults = append(faults, errors.New(message))
		} else if !slices.Contains(notices, message) {
			notices = append(notices, message)
		}
	}
	if faults != nil {
		return nil, notices, errors.Join(append(faults, fmt.Errorf("%s: no PDF was written; --to latex gives the files that TeX read", p.source))...)
	}
	return pdf, notices, nil
}

// place is where what TeX remarks on was typed.
func (p *Paper) place(remark typeset.Remark) string {
	if remark.File == p.Main {
		for _, own := range p.written.Own {
			text := strings.TrimSpace(own.Text)
			before, _, found := strings.Cut(p.written.Text, text)
			if into := remark.Line - 1 - strings.Count(before, "\n"); found && text != "" && own.Pos.IsValid() && 0 <= into && into <= strings.Count(text, "\n") {
				blank, _, _ := strings.Cut(own.Text, text)
				own.Pos.Line += strings.Count(blank, "\n") + into
				return own.Pos.String()
			}
		}
		for _, origin := range slices.Backward(p.written.Origins) {
			if origin.Line <= remark.Line && origin.Pos.IsValid() {
				return origin.Pos.String()
			} else if origin.Line <= remark.Line {
				break
			}
		}
	}
	if remark.Line == 0 {
		return p.source
	}
	return fmt.Sprintf("%s: in %s:%d", p.source, remark.File, remark.Line)
}
