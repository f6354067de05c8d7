package worker

import (
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/display"
)

// addRow sets several values side by side in HTML, if any of them has more than text.
func addRow(forms display.MIMEMap, values []any, texts []string) {
	row, rich := `<div style="display:flex;flex-wrap:wrap;align-items:flex-start;gap:.5em 1.5em">`, false
	for i, value := range values {
		own := display.Of(value).Data
		markup, _ := own[display.MIMETypeHTML].(string)
		if svg, ok := own[display.MIMETypeSVG].(string); ok && markup == "" {
			markup = picture(display.MIMETypeSVG, []byte(svg), texts[i])
		} else if png, ok := own[display.MIMETypePNG].([]byte); ok && markup == "" {
			markup = picture(display.MIMETypePNG, png, "image")
		}
		if rich = rich || markup != ""; markup == "" {
			markup = `<pre style="margin:0;padding:0;line-height:1.4">` + escaper.Replace(texts[i]) + "</pre>"
		}
		row += "<div>" + markup + "</div>"
	}
	if rich {
		forms[display.MIMETypeHTML] = row + "</div>"
	}
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")

func picture(mimeType string, content []byte, description string) string {
	return fmt.Sprintf(`<img alt="%s" src="data:%s;base64,%s">`, escaper.Replace(description), mimeType, base64.StdEncoding.EncodeToString(content))
}
