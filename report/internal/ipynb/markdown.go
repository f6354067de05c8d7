package ipynb

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Separator is the line that keeps two Markdown cells apart in a Markdown file.
const Separator = "<!-- cell -->"

// rawFormats has Pandoc's name for each MIME type of a raw cell.
var rawFormats = map[string]string{"": "text", "text/html": "html", "text/latex": "latex", "text/restructuredtext": "rst"}

// MIMEType is a raw cell's type for the format of a ```{=format} block.
func MIMEType(format string) (string, bool) {
	for mimeType, name := range rawFormats {
		if name == format {
			return mimeType, true
		}
	}
	return "", false
}

// rawFormat is Pandoc's name for a raw cell's format, which a notebook gives as a MIME type or as a name.
func (c Cell) rawFormat() string {
	format := c.Metadata.Format
	if format == "" {
		_ = json.Unmarshal(c.Metadata.NamedFormat, &format) // what is no string is no format
	}
	format = strings.ToLower(format)
	switch name := strings.TrimPrefix(format[strings.IndexByte(format, '/')+1:], "x-"); name {
	case "html", "latex", "rst", Markdown:
		return name
	case "tex", "pdf":
		return "latex"
	}
	return cmp.Or(rawFormats[format], "text")
}

var backticks = regexp.MustCompile("```+")

// Lines gives a notebook as Markdown. Each line's origin is its place in its cell.
func Lines(path string, cells []Cell) []source.Line {
	var lines []source.Line
	previous, lastPrefix := "", ""
	for i, cell := range cells {
		if cell.Metadata.Tandem.Derived == Digest(cell.Source) {
			if previous != "" {
				previous = Code // which will part its neighbours again
			}
			continue
		}
		start := source.At(cellName(path, i), 1)
		add := func(text string) { lines = append(lines, source.Line{Text: text, Origin: start}) }
		kind, prefix := cell.Type, cell.Metadata.Tandem.Prefix
		if previous == "" && kind != Code && strings.HasPrefix(strings.TrimSpace(string(cell.Source)), "---\n") {
			kind = "front matter"
		}
		if kind == Raw && cell.rawFormat() == Markdown {
			kind = Markdown
		}
		if previous != "" {
			add(strings.TrimRight(gap(lastPrefix, cell), " "))
		}
		if previous == Markdown && kind == Markdown {
			add(Separator)
			add("")
		}
		previous, lastPrefix = kind, prefix
		body := source.Lines(cell.withAttachments(), start)
		if kind != Code && kind != Raw {
			lines = append(lines, body...)
			continue
		}
		fence, info := "```", "{go}"
		for _, run := range backticks.FindAllString(string(cell.Source), -1) {
			fence = max(fence, run+"`")
		}
		if kind == Raw {
			info = "{=" + cell.rawFormat() + "}"
		}
		add(prefix + fence + info)
		prefix = strings.Map(continuation, prefix)
		for _, option := range cell.optionsFromTags() {
			add(prefix + option)
		}
		for _, line := range body {
			if line.Text == "" {
				line.Text = strings.TrimRight(prefix, " ")
			} else {
				line.Text = prefix + line.Text
				line.Origin.Column -= len(prefix)
			}
			lines = append(lines, line)
		}
		add(prefix + fence)
	}
	return lines
}

// gap is the blank line before a cell. It keeps the marks of a quotation that goes on from the last cell.
func gap(lastPrefix string, cell Cell) string {
	if cell.Type != Markdown {
		return strings.Map(continuation, cell.Metadata.Tandem.Prefix)
	}
	if strings.HasPrefix(strings.TrimLeft(string(cell.Source), " "), ">") {
		return strings.Map(continuation, lastPrefix)
	}
	return ""
}

// continuation blanks a list's marker, which only the first line has.
func continuation(r rune) rune {
	if r == '>' || r == '\t' {
		return r
	}
	return ' '
}

// optionsFromTags gives the options that mean what the author's own tags mean.
func (c Cell) optionsFromTags() []string {
	var options []string
	for _, pair := range [][2]string{
		{TagMayFail, "error: true"}, {TagSkip, "eval: false"},
		{"remove-cell", "include: false"}, {"remove-input", "echo: false"}, {"remove-output", "output: false"}, {"hide-input", "code-fold: true"},
	} {
		name, _, _ := strings.Cut(pair[1], " ")
		if c.Type == Code && slices.Contains(c.Metadata.Tags, pair[0]) && !slices.Contains(c.Metadata.Tandem.Tags, pair[0]) &&
			!strings.Contains(string(c.Source), "| "+name) {
			options = append(options, "//| "+pair[1])
		}
	}
	return options
}

// withAttachments puts the images that were pasted into a cell into its text.
func (c Cell) withAttachments() string {
	text := string(c.Source)
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(c.Attachments))) { // a.png.2 before a.png
		forms := slices.Sorted(maps.Keys(c.Attachments[name]))
		if len(forms) == 0 {
			continue
		}
		mimeType := forms[max(0, slices.IndexFunc(forms, func(form string) bool { return strings.HasPrefix(form, "image/") }))]
		address := "data:" + mimeType + ";base64," + inBase64(mimeType, c.Attachments[name][mimeType])
		text = strings.NewReplacer("attachment:"+name, address, "attachment:"+url.PathEscape(name), address).Replace(text)
	}
	return text
}

// inBase64 gives an attachment's content. A notebook has JSON as it is, text as it is or in base 64, and the rest in base 64.
func inBase64(mimeType string, stored json.RawMessage) string {
	var text Text
	if strings.HasSuffix(mimeType, "json") && !bytes.HasPrefix(stored, []byte(`"`)) || json.Unmarshal(stored, &text) != nil {
		return base64.StdEncoding.EncodeToString(stored)
	}
	encoded := strings.ReplaceAll(string(text), "\n", "")
	if _, err := base64.StdEncoding.DecodeString(encoded); err != nil && (!strings.HasPrefix(mimeType, "image/") || strings.Contains(encoded, "<")) {
		return base64.StdEncoding.EncodeToString([]byte(text))
	}
	return encoded
}
