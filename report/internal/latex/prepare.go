package latex

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// formula is a formula that is ready to write.
type formula struct {
	// text is as it was typed, less its definitions and anything that only a browser allows.
	text string
	// redefinitions are those that cannot go into the preamble.
	redefinitions []string
	width         float64
	// rows are those with a label or a tag of their own.
	rows []tex.Mark
}

// prepareFormulas reads the formulas in the order of their macros, and moves the definitions to the preamble.
func (w *writer) prepareFormulas(converter *tex.Converter) {
	nodes := slices.Concat(tree.All[ast.Node](w.document.Body), tree.All[ast.Node](w.document.Head))
	r := &formulaReader{plain: converter, informed: converter, met: map[string]bool{}, latest: map[string]string{}}
	r.learn(w.own.header + "\n" + w.own.before)
	for _, n := range nodes {
		switch n := n.(type) {
		case *tree.Formula:
			w.prepareFormula(r, n)
		case *tree.Raw:
			if tree.LaTeX.Is(n.Format) {
				r.learn(n.Markup)
			}
		}
	}
}

// formulaReader is what the formulas so far have settled.
type formulaReader struct {
	// plain has the macros of the formulas, by which rows were numbered. informed also has those of the author's own LaTeX, which it may misread.
	plain, informed *tex.Converter
	// met has the commands that have been defined or used.
	met map[string]bool
	// latest has the definition of each macro as it was last typed.
	latest map[string]string
}

func (r *formulaReader) learn(own string) {
	for _, definition := range tex.Definitions(own) {
		if r.informed == r.plain {
			r.informed = r.plain.Clone()
		}
		if !strings.Contains(definition, "@") { // which is a letter only there
			r.informed.Convert(definition, false)
		}
	}
}

func (w *writer) prepareFormula(r *formulaReader, f *tree.Formula) {
	converter, met, hasOwn := r.plain, r.met, w.own.all != ""
	converted, faults := converter.Convert(f.TeX, f.Display)
	prepared, understood := formula{width: tex.Width(converted.MathML), rows: converted.Rows}, faults == nil
	if r.informed != r.plain {
		again, left := r.informed.Convert(f.TeX, f.Display)
		if understood = left == nil; understood {
			prepared.width, faults = tex.Width(again.MathML), nil
		}
	}
	if faults != nil && (!balanced(f.TeX) || !slices.ContainsFunc(faults, tex.Error.MayBeValid)) {
		for _, fault := range faults {
			w.doc.Errorf(f.Origin(fault.Offset).Position, "%s", fault.Message)
		}
		return
	}
	for _, fault := range faults {
		// The class or a package may know what Tandem does not.
		if prepared.width = float64(len(f.TeX)) / 4; !hasOwn {
			w.doc.Noticef(f.Origin(fault.Offset).Position, "%s (it goes to LaTeX as it is)", fault.Message)
		}
	}
	for _, notice := range converted.Notices {
		if strings.HasPrefix(notice.Message, "the colour ") && !hasOwn {
			w.doc.Noticef(f.Origin(notice.Offset).Position, "%s", notice.Message)
		}
	}
	text := converter.Respell(f.TeX, func(command, owner string) bool { // \qty is in two packages
		return w.loads(owner) || w.headerDefines(command) || command == `\qty` && w.loads("physics")
	})
	if understood {
		text = w.strict(r.informed, text)
	}
	definitions, rest := cutDefinitions(w.renamed(w.portable(f, text)))
	for _, d := range definitions {
		// Each chapter may include the same definitions, and mathtools refuses a second one of a delimiter.
		if r.latest[d.name] == d.typed && strings.HasPrefix(d.typed, `\Declare`) {
			continue
		}
		if r.latest[d.name] = d.typed; met[d.name] {
			prepared.redefinitions = append(prepared.redefinitions, w.withoutClashes(d.text, d.name))
		} else {
			w.macros = append(w.macros, w.withoutClashes(d.text, d.name))
		}
		met[d.name], w.defined[d.name] = true, true
	}
	for _, t := range tex.Scan(rest) {
		met[t.Text] = true
	}
	prepared.text = withoutLabels(f, converted, w.withoutClashes(rest, ""))
	w.formulas[f] = prepared
}

// fullFonts has, for each command for script or blackboard letters, the packages that give it more than capitals.
var fullFonts = map[string]string{
	`\mathbb`: "bbold mathbbol newtxmath newpxmath", `\mathbbm`: "bbm", `\mathds`: "dsfont", `\mathcal`: "dutchcal", `\mathscr`: "newtxmath newpxmath",
}

func (w *writer) hasFullFont(command string) bool {
	return slices.ContainsFunc(strings.Fields(fullFonts[command]+" unicode-math mathalpha mathalfa stix stix2"), w.loads)
}

// strict respells what LaTeX would refuse in a formula, apart from its definitions.
func (w *writer) strict(converter *tex.Converter, text string) string {
	definitions, rest := cutDefinitions(text)
	mended := converter.Strict(rest, w.hasFullFont)
	if mended == rest || strings.Contains(rest, `\arraystretch`) {
		return text
	}
	for _, d := range slices.Backward(definitions) {
		mended = d.typed + mended
	}
	return mended
}

// balanced reports whether each brace has its partner. Without that, no package could save a formula.
func balanced(formula string) bool {
	depth := 0
	for _, t := range tex.Scan(formula) {
		switch t.Text {
		case "{":
			depth++
		case "}":
			if depth--; depth < 0 {
				return false
			}
		}
	}
	return depth == 0
}
