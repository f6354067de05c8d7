package display

import (
	"github.com/tandem-notebook/tandem/pkg/internal/host"
	"github.com/tandem-notebook/tandem/pkg/internal/readable"
)

// addReadable gives a notebook HTML for a value that has no form of its own. A report keeps the plain text.
func addReadable(forms MIMEMap, v any) {
	if notebook, ok := host.Current.(host.Notebook); ok && notebook.Attended() {
		if markup := readable.HTML(v, notebook.Busy); markup != "" {
			forms[MIMETypeHTML] = markup
		}
	}
}
