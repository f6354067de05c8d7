package latex

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"go/token"
	"image"
	"image/gif"
	"image/png"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	"golang.org/x/image/webp"

	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// tallest is the share of a page's height that a picture may take, which leaves room for its caption.
const tallest = 0.8

var (
	extensions = map[string]string{display.MIMETypePDF: ".pdf", display.MIMETypePNG: ".png", display.MIMETypeJPEG: ".jpg"}
	unsafeName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
)

// safeName makes a file's name, without its extension, fit for TeX and BibTeX.
func safeName(name string) string {
	return cmp.Or(strings.Trim(unsafeName.ReplaceAllString(name, "-"), "-"), "paper")
}

// convert gives a picture in a type that pdflatex takes.
func (w *writer) convert(mimeType string, data []byte, pos token.Position) (extension string, converted []byte, err error) {
	var decoded image.Image
	switch mimeType {
	case display.MIMETypeSVG:
		converted, doubt, err := w.toPDF(data)
		if doubt != "" && err == nil {
			w.doc.Noticef(pos, "%s", doubt)
		}
		return ".pdf", converted, err
	case "image/gif":
		decoded, err = gif.Decode(bytes.NewReader(data))
	case "image/webp":
		decoded, err = webp.Decode(bytes.NewReader(data))
	default:
		if extensions[mimeType] == "" {
			return "", nil, fmt.Errorf("LaTeX cannot show %s; use PDF, SVG, PNG or JPEG", mimeType)
		}
		return extensions[mimeType], data, nil
	}
	var encoded bytes.Buffer
	if err == nil {
		err = png.Encode(&encoded, decoded)
	}
	return ".png", encoded.Bytes(), err
}

// include saves a picture in the folder of figures, and gives the command that shows it.
func (w *writer) include(name, mimeType string, data []byte, options []string, pos token.Position) string {
	extension, data, err := w.convert(mimeType, data, pos)
	if err != nil {
		w.doc.Noticef(pos, "this picture is left out: %v", err)
		return `\fbox{Picture left out}`
	}
	stem := w.stem + "-figures/" + safeName(name)
	path := stem + extension
	for i := 2; w.files[path] != nil && !bytes.Equal(w.files[path], data); i++ {
		path = fmt.Sprintf("%s-%d%s", stem, i, extension)
	}
	w.files[path] = data
	return w.need("adjustbox", `\includegraphics[`+strings.Join(options, ",")+"]{"+path+"}")
}

const fitWidth = `max width=\linewidth`

// mostStacked is how many pictures may be shrunk to share a page. More make a float that runs over pages.
const mostStacked = 4

// share is the part of a page's height that a picture may take here.
func (w *writer) share() float64 {
	const caption = 0.04
	if w.stacked <= 1 || w.stacked > mostStacked {
		return tallest
	}
	return (tallest+caption)/float64(w.stacked) - caption
}

func (w *writer) fitHeight() string { return fmt.Sprintf(`max height=%.2f\textheight`, w.share()) }

// stacked counts the pictures that stand one above another.
func stacked(n ast.Node) int {
	switch n.(type) {
	case *tree.Media, *tree.Image:
		return 1
	}
	total := 0
	for child := range tree.Children(n) {
		total += stacked(child)
	}
	if c, ok := n.(*tree.Columns); ok {
		return (total + c.Count - 1) / c.Count
	}
	return total
}

func (w *writer) media(m *tree.Media) string {
	if m.MIMEType == display.MIMETypeJavaScript {
		w.doc.Noticef(m.Place, "LaTeX cannot run a script, so this output is left out")
		return ""
	}
	name := "picture"
	for f, ok := tree.Within[*tree.Float](m); ok && name == "picture"; f, ok = tree.Within[*tree.Float](f) {
		name = cmp.Or(f.Label, name)
	}
	options := []string{fitWidth}
	if m.Height == 0 || m.Height > surelyFits*w.share()*w.class.height*w.class.em {
		options = append(options, w.fitHeight())
	}
	return w.block(w.centred(w.include(name, m.MIMEType, []byte(m.Data), options, m.Place), m))
}

var lengthPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)(%|px|pt|in|cm|mm|em|)$`)

// length turns a length in CSS into one in TeX. A percentage is of whole.
func length(typed, whole string) string {
	const pointsPerPixel = 0.75
	m := lengthPattern.FindStringSubmatch(typed)
	if m == nil {
		return ""
	}
	switch number, _ := strconv.ParseFloat(m[1], 64); m[2] {
	case "%":
		return fmt.Sprintf("%.3f%s", number/100, whole)
	case "", "px":
		return fmt.Sprintf("%.1fbp", number*pointsPerPixel)
	}
	return typed
}

func (w *writer) image(m *tree.Image) string {
	if doc.IsRemote(m.Address) {
		w.doc.Noticef(w.where(m), "%s is on the network, so the paper has only its address; save a copy beside the document", m.Address)
		return w.anchor(m.Label) + w.protected(`\url{`) + address(m.Address) + "}"
	}
	var options []string
	if width := length(m.Value("width"), `\linewidth`); width != "" {
		options = append(options, "width="+width)
	}
	if height := length(m.Value("height"), `\textheight`); height != "" {
		options = append(options, "height="+height)
	}
	name, mimeType, data, ok := w.readImage(m)
	if !ok {
		return ""
	}
	text := w.anchor(m.Label) + w.include(name, mimeType, data, append(options, fitWidth, w.fitHeight()), w.where(m))
	if ast.IsParagraph(m.Parent()) && m.Parent().ChildCount() == 1 {
		return `\noindent` + text
	}
	return text
}

// readImage takes a name without an extension for that of a PDF, as Quarto does.
func (w *writer) readImage(m *tree.Image) (name, mimeType string, data []byte, ok bool) {
	pos, address := w.where(m), strings.TrimSpace(m.Address)
	if embedded, isData := strings.CutPrefix(address, "data:"); isData {
		head, encoded, _ := strings.Cut(embedded, ",")
		mimeType, _, _ = strings.Cut(head, ";")
		decoded, err := url.PathUnescape(encoded)
		if data = []byte(decoded); err == nil && strings.HasSuffix(head, ";base64") {
			data, err = base64.StdEncoding.DecodeString(decoded)
		}
		if err != nil {
			w.doc.Errorf(pos, "cannot read this image's data: %v", err)
		}
		return "picture", mimeType, data, err == nil
	}
	extension := filepath.Ext(address)
	stem, isSVG := strings.TrimSuffix(address, extension), strings.EqualFold(extension, ".svg")
	if _, err := os.Stat(w.doc.Locate(address, pos)); err != nil && extension == "" {
		address += ".pdf"
	}
	_, data, ok = w.doc.ReadFile(address, pos)
	if mimeType, _, _ = strings.Cut(http.DetectContentType(data), ";"); isSVG {
		mimeType = display.MIMETypeSVG
	}
	return filepath.Base(stem), mimeType, data, ok
}
