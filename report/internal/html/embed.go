package html

import (
	"encoding/base64"
	"go/token"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
)

// byExtension has the types that cannot be told from the content. The system's own table differs between machines.
var byExtension = map[string]string{
	".svg": "image/svg+xml", ".avif": "image/avif", ".css": "text/css", ".js": "text/javascript", ".html": "text/html",
	".mp4": "video/mp4", ".m4v": "video/mp4", ".mov": "video/mp4", ".webm": "video/webm", ".ogv": "video/ogg",
	".mp3": "audio/mpeg", ".m4a": "audio/mp4", ".wav": "audio/wav", ".ogg": "audio/ogg",
}

// dataURL holds content in a link.
func dataURL(mimeType string, content []byte) string {
	return "data:" + mimeType + ";base64," + base64.StdEncoding.EncodeToString(content)
}

// embed turns the address of a file, which is named at pos, into a data URL. It is empty after a fault.
func embed(d *doc.Doc, address string, pos token.Position) string {
	address = strings.TrimSpace(address)
	if strings.HasPrefix(address, "data:") || strings.HasPrefix(address, "#") || d.Online && doc.IsRemote(address) {
		return address
	}
	path, content, ok := d.ReadFile(address, pos)
	if !ok {
		return ""
	}
	mimeType := byExtension[strings.ToLower(filepath.Ext(path))]
	if mimeType == "" {
		mimeType, _, _ = strings.Cut(http.DetectContentType(content), ";")
	}
	return dataURL(mimeType, content)
}

var cssAddress = regexp.MustCompile(`(?s)/\*.*?\*/|url\(\s*(?:"([^"]*)"|'([^']*)'|([^)"']*))\s*\)|@import\s*["']([^"']*)["']`)

// typeface matches the address of a font, for which the page has its own.
var typeface = regexp.MustCompile(`(?i)//fonts\.|\.(?:woff2?|ttf|otf|eot)\b`)

// styleSheet embeds the files that CSS refers to. It starts at pos.
func styleSheet(d *doc.Doc, css string, pos token.Position) string {
	var out strings.Builder
	done := 0
	for _, span := range cssAddress.FindAllStringIndex(css, -1) {
		m := cssAddress.FindStringSubmatch(css[span[0]:span[1]])
		address := m[1] + m[2] + m[3] + m[4]
		if address == "" || strings.HasPrefix(address, "data:") || d.Online && doc.IsRemote(address) {
			continue
		}
		pos.Line += strings.Count(css[done:span[0]], "\n")
		out.WriteString(css[done:span[0]])
		if done = span[1]; doc.IsRemote(strings.TrimSpace(address)) {
			if !typeface.MatchString(address) {
				d.Noticef(pos, "%s is on the network, so the style does without it; save a copy beside the document", address)
			}
			address = "data:,"
		} else if name, _, _ := strings.Cut(strings.TrimSpace(address), "?"); isMissing(d, name, pos) {
			if !typeface.MatchString(name) {
				d.Noticef(pos, "%s: no such file; check the name, or the style goes without it", name)
			}
			address = "data:,"
		}
		if m[4] != "" {
			out.WriteString("@import ")
		}
		out.WriteString(`url("` + embed(d, address, pos) + `")`)
	}
	return out.String() + css[done:]
}

func isMissing(d *doc.Doc, address string, pos token.Position) bool {
	name, _, _ := strings.Cut(address, "#")
	if decoded, err := url.PathUnescape(name); err == nil {
		name = decoded
	}
	_, err := os.Stat(d.Locate(name, pos))
	return name != "" && err != nil
}
