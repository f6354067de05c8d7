package display

import (
	"fmt"
	"image"
	"io"
	"maps"
	"os"
	"reflect"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/brief"
)

// Of gives v as a cell shows it: in every form that it offers, and always as
// plain text. Bytes that hold a PNG, JPEG, GIF, PDF or SVG file show as that.
// In Jupyter a struct, slice, map or pointer that offers no form also gets one in HTML.
func Of(v any) Data {
	if rv := reflect.ValueOf(v); !rv.IsValid() || rv.Kind() == reflect.Pointer && rv.IsNil() {
		return MakeData(MIMETypeText, brief.Text(v))
	}
	data := chosen(v)
	data.Data = maps.Clone(data.Data)
	if data.Data == nil {
		data.Data = MIMEMap{}
	}
	addMethodForms(data.Data, v)
	if _, given := v.(Data); !given && len(data.Data) == 0 {
		addReadable(data.Data, v)
	}
	if _, ok := data.Data[MIMETypeText]; !ok {
		data.Data[MIMETypeText] = brief.Text(v)
	}
	addParts(data.Data)
	return data
}

// chosen gives the forms that v has by its type, or names all at once.
func chosen(v any) Data {
	switch v := v.(type) {
	case Data:
		return v
	case Renderer:
		return v.Render()
	case SimpleRenderer:
		return MIME(v.SimpleRender(), nil)
	case image.Image:
		return Image(v)
	case matrix:
		return matrixData(v)
	case fraction:
		return fractionData(v)
	case []byte:
		if mimeType := sniff(v); mimeType != "" {
			return encoded(mimeType, v)
		}
	}
	return plotData(v)
}

func addMethodForms(forms MIMEMap, v any) {
	if r, ok := v.(HTMLer); ok {
		forms[MIMETypeHTML] = r.HTML()
	}
	if r, ok := v.(SVGer); ok {
		forms[MIMETypeSVG] = r.SVG()
	}
	if r, ok := v.(Markdowner); ok {
		forms[MIMETypeMarkdown] = r.Markdown()
	}
	if r, ok := v.(Latexer); ok {
		forms[MIMETypeLatex] = r.Latex()
	}
	if r, ok := v.(JavaScripter); ok {
		forms[MIMETypeJavaScript] = r.JavaScript()
	}
	if r, ok := v.(PNGer); ok {
		forms[MIMETypePNG] = r.PNG()
	}
	if r, ok := v.(JPEGer); ok {
		forms[MIMETypeJPEG] = r.JPEG()
	}
	if r, ok := v.(PDFer); ok {
		forms[MIMETypePDF] = r.PDF()
	}
	if r, ok := v.(JSONer); ok {
		forms[MIMETypeJSON] = r.JSON()
	}
	if r, ok := v.(interface{ CSV() string }); ok {
		forms[MIMETypeCSV] = r.CSV()
	}
}

// Auto is [Any] with the MIME type detected.
func Auto(v any) Data { return Any("", v) }

// Any shows a string, bytes or all of a reader as the given MIME type, which
// is detected when empty. Other values show as in [Of].
// It panics if the reader fails, which fails the cell.
func Any(mimeType string, v any) Data {
	switch v := v.(type) {
	case string:
		return encoded(mimeType, []byte(v))
	case []byte:
		return encoded(mimeType, v)
	case io.Reader:
		raw, err := io.ReadAll(v)
		if err != nil {
			panic(fmt.Errorf("display: %w", err))
		}
		return encoded(mimeType, raw)
	}
	return Of(v)
}

// File shows a file as the given MIME type, which is detected when empty.
// It panics if the file cannot be read, which fails the cell.
func File(mimeType, path string) Data {
	raw, err := os.ReadFile(path)
	if err != nil {
		panic(fmt.Errorf("display: %w", err))
	}
	return encoded(mimeType, raw)
}

func encoded(mimeType string, raw []byte) Data {
	if mimeType == "" {
		mimeType = sniff(raw)
	}
	switch {
	case mimeType == "":
		return MakeData(MIMETypeText, string(raw))
	case strings.HasPrefix(mimeType, "text/"), strings.HasSuffix(mimeType, "xml"), mimeType == MIMETypeJavaScript:
		return MakeData(mimeType, string(raw))
	}
	return MakeData(mimeType, raw)
}

// sniff stands in for http.DetectContentType, which would link net/http into every cell.
func sniff(raw []byte) string {
	head := string(raw[:min(len(raw), 512)])
	switch {
	case strings.HasPrefix(head, "\x89PNG\r\n"):
		return MIMETypePNG
	case strings.HasPrefix(head, "\xff\xd8\xff"):
		return MIMETypeJPEG
	case strings.HasPrefix(head, "GIF87a"), strings.HasPrefix(head, "GIF89a"):
		return "image/gif"
	case strings.HasPrefix(head, "%PDF-"):
		return MIMETypePDF
	case strings.HasPrefix(head, "<svg"), strings.HasPrefix(head, "<?xml") && strings.Contains(head, "<svg"):
		return MIMETypeSVG
	}
	return ""
}
