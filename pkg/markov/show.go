package markov

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/part"
	"github.com/tandem-notebook/tandem/pkg/internal/scene"
	"github.com/tandem-notebook/tandem/pkg/table"
)

var (
	tooLargeToShow  = sizeError{100, "show a smaller case of the same model"}
	tooLargeForCell = sizeError{24, ""}
)

// Diagram is a drawing of a chain.
type Diagram struct{ svg, text string }

// SVG shows the diagram in a cell.
func (d Diagram) SVG() string { return d.svg }

// Save writes the diagram to a file whose name ends in .svg, .png or .pdf.
func (d Diagram) Save(path string) error { return scene.Save(path, d.svg) }

// String says what the diagram shows.
func (d Diagram) String() string { return d.text }

// Equations are the balance equations of a chain, and the one that makes the probabilities sum to 1.
type Equations struct{ tex, text string }

// Latex shows the equations in a cell.
func (e Equations) Latex() string { return "$$" + e.tex + "$$" }

// String has one equation on each line.
func (e Equations) String() string { return e.text }

func (r *rules) matrix() (*table.Table, error) {
	v, err := r.view(tooLargeToShow)
	if err != nil {
		return nil, err
	}
	return v.matrix(), nil
}

func (r *rules) equations() (Equations, error) {
	v, err := r.view(tooLargeToShow)
	if err != nil {
		return Equations{}, err
	}
	return v.equations(), nil
}

func (r *rules) diagram() (Diagram, error) {
	v, err := r.view(tooLargeToShow)
	if err != nil {
		return Diagram{}, err
	}
	return v.diagram()
}

func (r *rules) html() string {
	v, err := r.view(tooLargeForCell)
	if err != nil {
		excuse := r.excuse(err)
		return part.Note("<p>"+label.TextHTML(excuse)+"</p>", func() []part.Part { return []part.Part{{Text: part.Words(excuse)}} })
	}
	diagram, _ := v.diagram() // 24 states cannot have too many transitions
	svg, matrix, equations := diagram.SVG(), v.matrix().HTML(), v.equations().tex
	const block = `<div style="overflow-x:auto;margin:0.6em 0">`
	html := block + svg + "</div>\n" + block + matrix + "</div>\n" + block + `<span class="math">$` + equations + "$</span></div>"
	return part.Note(html, func() []part.Part {
		return slices.Concat(part.OfSVG(svg, diagram.text), part.OfHTML(matrix), []part.Part{{Formula: equations}})
	})
}

func (r *rules) text() string {
	v, err := r.view(tooLargeForCell)
	if err != nil {
		return r.excuse(err)
	}
	return v.matrix().String() + "\n\n" + v.equations().text
}

func (r *rules) excuse(err error) string {
	if errors.Is(err, tooLargeForCell) {
		return fmt.Sprintf("A %s of more than %d states.", kind(r.continuous), tooLargeForCell.limit)
	}
	return err.Error()
}

func (r *rules) view(tooLarge sizeError) (view, error) {
	if err := r.check(); err != nil {
		return view{}, err
	}
	ctx := context.Background() // the size is small
	sp, err := r.explore(ctx, tooLarge, r.rows)
	if err != nil {
		return view{}, err
	}
	exact, err := r.exactWeights(ctx, sp)
	if err != nil && r.exact {
		return view{}, err
	}
	order := shownOrder(sp.set)
	v := view{continuous: r.continuous, entries: entries(sp.graph, sp.stay, exact, r.exact, order)}
	for _, i := range order {
		v.names = append(v.names, stateName(stateOf(sp.set, i)))
	}
	return v, nil
}
