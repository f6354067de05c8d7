package scene

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/files"
)

// CheckFormat refuses a format that has no back end.
func CheckFormat(format string) error {
	if format != "svg" && format != "png" && format != "pdf" {
		return fmt.Errorf("no format %q; use svg, png or pdf", format)
	}
	return nil
}

// FormatOf is the format that a file's name asks for.
func FormatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// Convert gives an SVG picture in any of the formats.
func Convert(svg, format string) ([]byte, error) {
	switch err := CheckFormat(format); {
	case err != nil:
		return nil, err
	case svg == "":
		return nil, errors.New("the picture is empty")
	case format == "svg":
		return []byte(svg), nil
	}
	return convert(svg, format)
}

// Save writes an SVG picture in the format that the file's name asks for.
func Save(path, svg string) error {
	encoded, err := Convert(svg, FormatOf(path))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return files.Write(path, encoded)
}
