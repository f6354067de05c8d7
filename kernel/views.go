package kernel

import (
	"encoding/base64"
	"html"
	"maps"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
)

// liveView gives a result as the outputs of a widget, which are those of a notebook file.
func (k *kernel) liveView(result engine.Result) []object {
	outputs := []object{}
	for _, out := range result.Outputs {
		switch out.Kind {
		case engine.Stdout:
			outputs = append(outputs, object{"output_type": "stream", "name": "stdout", "text": out.Text})
		case engine.Stderr:
			outputs = append(outputs, object{"output_type": "stream", "name": "stderr", "text": out.Text})
		default:
			outputs = append(outputs, object{"output_type": "display_data", "data": liveForms(out.Data.Data), "metadata": orEmpty(out.Data.Metadata)})
		}
	}
	if result.Failure != nil {
		failure := k.describe(result.Failure)
		failure["output_type"] = "error"
		outputs = append(outputs, failure)
	}
	return outputs
}

// unfitForPage matches what, in a drawing, would act on the rest of the page or be taken for TeX.
var unfitForPage = regexp.MustCompile(`<style|<script|\sid=|\$`)

// liveForms puts a drawing inline. A front end would make an image of it, which flickers at each move while it loads.
func liveForms(forms display.MIMEMap) object {
	forms = maps.Clone(orEmpty(forms))
	delete(forms, display.MIMETypeCSV)
	svg, _ := forms[display.MIMETypeSVG].(string)
	outranked := forms[display.MIMETypeHTML] != nil || forms[display.MIMETypeMarkdown] != nil || forms[display.MIMETypeLatex] != nil
	if strings.HasPrefix(svg, "<svg") && !outranked && !unfitForPage.MatchString(svg) {
		forms[display.MIMETypeHTML] = svg
		delete(forms, display.MIMETypeSVG)
	}
	return forms
}

// stillView is the starting view as ordinary outputs, for a saved notebook or a front end without widgets.
// It cannot be another form of the widget's own output: JupyterLab shows no other when the widget is gone.
// So it follows that output, and the widget hides it for as long as it is itself shown.
func stillView(e *engine.Exploration) (outputs []engine.Output) {
	setting := engine.Output{Kind: engine.Stdout, Text: e.Describe(e.Start())}
	for i, out := range append([]engine.Output{setting}, e.StartingView()...) {
		forms := maps.Clone(orEmpty(out.Data.Data))
		if out.Kind == engine.Stdout || out.Kind == engine.Stderr {
			forms[display.MIMETypeText] = out.Text
		}
		open := `<div class="` + stillClass(e.Explorer) + `">`
		if i == 0 {
			open += explainLostWidget(e.Explorer)
		}
		if text, ok := forms[display.MIMETypeMarkdown].(string); ok && forms[display.MIMETypeHTML] == nil {
			forms[display.MIMETypeMarkdown] = open + "\n\n" + text + "\n\n</div>"
		} else {
			forms[display.MIMETypeHTML] = open + asHTML(forms) + "</div>"
		}
		outputs = append(outputs, engine.Output{Kind: engine.Display, Data: display.Data{Data: forms, Metadata: out.Data.Metadata}})
	}
	return outputs
}

func stillClass(e engine.Explorer) string { return "tandem-still-" + e.ID }

// hideStill is the markup that hides the still view, and the rows that JupyterLab and Notebook give its outputs.
func hideStill(e engine.Explorer) string {
	class := "." + stillClass(e)
	return "<style>" + class + "{display:none}\n:is(.jp-OutputArea-child,.output_area):has(" + class + "){display:none}</style>"
}

// explainLostWidget is the markup that rewords JupyterLab's "model not found" above the still view. Only that error gives the output this class.
func explainLostWidget(e engine.Explorer) string {
	lost := ".jp-OutputArea-child:has(+ .jp-OutputArea-child ." + stillClass(e) + ") > .jp-OutputArea-output.jupyter-widgets"
	return "<style>" + lost + "{font-size:0}\n" + lost + `::before{content:"Run the cell to get its controls.";` +
		"font:italic var(--jp-ui-font-size1,13px) var(--jp-ui-font-family,sans-serif);opacity:.65}</style>"
}

var colourCodes = regexp.MustCompile(`\x1b\[[0-9;]*m`)

func asHTML(forms display.MIMEMap) string {
	content := func(mimeType string) string {
		if raw, ok := forms[mimeType].([]byte); ok {
			return string(raw)
		}
		text, _ := forms[mimeType].(string)
		return text
	}
	if markup := content(display.MIMETypeHTML); markup != "" {
		return markup
	}
	if tex := content(display.MIMETypeLatex); tex != "" {
		return html.EscapeString(tex)
	}
	text := html.EscapeString(colourCodes.ReplaceAllString(content(display.MIMETypeText), ""))
	for _, mimeType := range []string{display.MIMETypeSVG, display.MIMETypePNG, display.MIMETypeJPEG, "image/gif"} {
		if picture := content(mimeType); picture != "" {
			return `<img src="data:` + mimeType + ";base64," + base64.StdEncoding.EncodeToString([]byte(picture)) + `" alt="` + text + `">`
		}
	}
	return `<pre style="margin:0">` + text + "</pre>"
}
