package display

import (
	"github.com/tandem-notebook/tandem/pkg/internal/host"
	"github.com/tandem-notebook/tandem/pkg/internal/part"
)

// addParts gives a report in print the data behind the form that a page would show.
func addParts(forms MIMEMap) {
	if !host.ForPrint() {
		return
	}
	text := func(mimeType string) string {
		if raw, ok := forms[mimeType].([]byte); ok {
			return string(raw)
		}
		s, _ := forms[mimeType].(string)
		return s
	}
	switch html, svg := text(MIMETypeHTML), text(MIMETypeSVG); {
	case html != "":
		forms[part.MIMEType] = part.OfHTML(html)
	case svg != "" && text(MIMETypeMarkdown) == "" && text(MIMETypeLatex) == "":
		description := text(MIMETypeText)
		if description == svg {
			description = ""
		}
		forms[part.MIMEType] = part.OfSVG(svg, description)
	}
}
