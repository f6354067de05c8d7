// Package ipynb reads Jupyter notebooks as Markdown, and writes them, in version 4 of their format.
package ipynb

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

// The types of cell.
const (
	Markdown = "markdown"
	Code     = "code"
	Raw      = "raw"
)

// Tags that Jupyter's tools understand.
const (
	TagMayFail    = "raises-exception"
	TagSkip       = "skip-execution"
	TagParameters = "parameters"
)

// Cell is one cell of a notebook.
type Cell struct {
	Type        string                                `json:"cell_type"`
	ID          string                                `json:"id,omitempty"`
	Metadata    Metadata                              `json:"metadata"`
	Source      Text                                  `json:"source"`
	Attachments map[string]map[string]json.RawMessage `json:"attachments,omitempty"`
}

// Metadata is what is known about a cell.
type Metadata struct {
	Tags []string `json:"tags,omitempty"`
	// Format is a raw cell's MIME type.
	Format string `json:"raw_mimetype,omitempty"`
	// NamedFormat is the same under the key that nbformat specifies. Other tools keep other things there.
	NamedFormat json.RawMessage `json:"format,omitempty"`
	Tandem      Notes           `json:"tandem,omitzero"`
}

// Notes say how a cell goes back into Markdown.
type Notes struct {
	// Prefix is what precedes each line of a cell in a list or a quotation.
	Prefix string `json:"prefix,omitempty"`
	// Derived is the [Digest] of a cell that the Markdown implies, such as the one for
	// params. Such a cell is left out of the Markdown, unless it has been edited.
	Derived string `json:"derived,omitempty"`
	// Tags are those of the cell's tags that stand for its options.
	Tags []string `json:"tags,omitempty"`
}

// Digest identifies a cell's source.
func Digest(text Text) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))[:16] }

// Text is a string, which a notebook may store as a list of lines.
type Text string

// UnmarshalJSON implements json.Unmarshaler.
func (t *Text) UnmarshalJSON(encoded []byte) error {
	lines := []string{""}
	var err error
	if bytes.HasPrefix(encoded, []byte("[")) {
		err = json.Unmarshal(encoded, &lines)
	} else {
		err = json.Unmarshal(encoded, &lines[0])
	}
	*t = Text(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.Join(lines, "")))
	return err
}

type kernel struct {
	DisplayName string `json:"display_name"`
	Language    string `json:"language"`
	Name        string `json:"name"`
}

type notebook[C any] struct {
	Cells    []C `json:"cells"`
	Metadata struct {
		Kernel   kernel `json:"kernelspec"`
		Language struct {
			Name string `json:"name"`
		} `json:"language_info"`
	} `json:"metadata"`
	Major int `json:"nbformat"`
	Minor int `json:"nbformat_minor"`
}

// Parse reads the cells of a Go notebook.
func Parse(path, text string) ([]Cell, error) {
	var nb notebook[Cell]
	if err := json.Unmarshal([]byte(text), &nb); err != nil {
		var located source.Text
		located.Append(source.Lines(text+"\n", source.At(path, 1)))
		offset, cause := 0, err.Error()
		if syntaxErr, ok := errors.AsType[*json.SyntaxError](err); ok {
			offset = max(0, int(syntaxErr.Offset)-1)
		} else if typeErr, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			offset, cause = int(typeErr.Offset), strings.TrimSuffix("an unexpected "+typeErr.Value+" for "+typeErr.Field, " for ")
		}
		return nil, fmt.Errorf("%s: not a notebook: %s; restore the file, or save it again from Jupyter", located.Position(offset), cause)
	}
	if nb.Major != 4 {
		return nil, fmt.Errorf("%s:1:1: not a notebook of format 4; open it in Jupyter and save it", path)
	}
	for _, language := range []string{nb.Metadata.Kernel.Language, nb.Metadata.Language.Name} {
		if language != "" && !strings.EqualFold(language, "go") {
			return nil, fmt.Errorf("%s:1:1: the notebook is in %s, and only Go can run; choose the Tandem kernel and save it", path, language)
		}
	}
	for i, cell := range nb.Cells {
		if !slices.Contains([]string{Markdown, Code, Raw}, cell.Type) {
			return nil, fmt.Errorf("%s:1:1: unknown type of cell %q; save the notebook again from Jupyter", cellName(path, i), cell.Type)
		}
	}
	return nb.Cells, nil
}

func cellName(path string, index int) string { return fmt.Sprintf("%s[cell %d]", path, index+1) }

// Encode writes a notebook for the Tandem kernel, without outputs.
func Encode(cells []Cell) ([]byte, error) {
	type stored struct {
		Cell
		Source  []string        `json:"source"`
		Count   json.RawMessage `json:"execution_count,omitempty"`
		Outputs json.RawMessage `json:"outputs,omitempty"`
	}
	nb := notebook[stored]{Cells: make([]stored, len(cells)), Major: 4, Minor: 5}
	nb.Metadata.Kernel = kernel{DisplayName: "Go (Tandem)", Language: "go", Name: "tandem"}
	nb.Metadata.Language.Name = "go"
	for i, cell := range cells {
		cell.ID = fmt.Sprintf("cell-%d", i+1)
		nb.Cells[i] = stored{Cell: cell, Source: slices.AppendSeq([]string{}, strings.Lines(string(cell.Source)))}
		if cell.Type == Code {
			nb.Cells[i].Count, nb.Cells[i].Outputs = []byte("null"), []byte("[]")
		}
	}
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	err := encoder.Encode(nb)
	return encoded.Bytes(), err
}
