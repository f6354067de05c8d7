package html

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/font"
	"github.com/tandem-notebook/tandem/report/internal/tree"
	"github.com/tandem-notebook/tandem/templates"
)

// explorer writes the starting view as ordinary markup, and packs the others for the script to show.
// The style and the script go with the first explorer, so that they need no help from an author's template.
func (w *writer) explorer(e *tree.Explorer) {
	if !w.hasExplorer {
		w.hasExplorer = true
		w.write(templates.Explorer())
	}
	w.write(`<div class="explore">`, "\n", `<div class="controls">`, "\n")
	var start string
	var views []string
	for child := range tree.Children(e) {
		switch child := child.(type) {
		case *tree.Control:
			w.control(child)
		case *tree.View:
			views = append(views, make([]string, max(0, child.Index+1-len(views)))...)
			if markup := string(w.render(child)); child.IsStart {
				start = markup
			} else {
				views[child.Index] = markup
			}
		}
	}
	w.write("</div>\n", `<div class="view">`, "\n", start, "</div>\n")
	// The page's fonts are cut down to the characters that it is seen to have.
	w.write("<template>", font.Sample(strings.Join(views, "")), "</template>\n")
	w.write(`<script data-views="`, pack(views), `">tandemExplore(document.currentScript)</script>`, "\n</div>\n")
}

// control shows only its name and its starting value until the script has run.
func (w *writer) control(c *tree.Control) {
	w.wrap(`<label><span class="name">`, c, "</span>")
	start := escape(c.Values[c.Start])
	w.write(`<span class="start"> = `, start, "</span>")
	if c.Menu {
		w.write(`<select autocomplete="off" hidden>`)
		for i, value := range c.Values {
			w.write("<option", map[bool]string{true: " selected"}[i == c.Start], ">", escape(value), "</option>")
		}
		w.write("</select></label>\n")
		return
	}
	values, _ := json.Marshal(c.Values) // strings cannot fail
	w.write(fmt.Sprintf(`<input type="range" min="0" max="%d" value="%d" data-values="%s" autocomplete="off" hidden>`, len(c.Values)-1, c.Start, escape(string(values))),
		`<span class="value" aria-hidden="true" hidden>`, start, "</span></label>\n")
}

// pack joins the views with a character that HTML cannot have. Neighbours are much alike, which gzip makes use of.
func pack(views []string) string {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	for _, view := range views {
		_, _ = z.Write([]byte(strings.ReplaceAll(view, "\x00", "") + "\x00")) // a Buffer cannot fail
	}
	_ = z.Close()
	return base64.StdEncoding.EncodeToString(packed.Bytes())
}
