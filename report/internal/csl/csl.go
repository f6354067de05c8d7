// Package csl formats citations and a reference list in a Citation Style Language style, with pandoc's citeproc.
package csl

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/tempdir"
	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/styled"
)

// ErrNoPandoc is the error of [Format] where pandoc is not installed.
var ErrNoPandoc = errors.New("a CSL style needs pandoc 2.11 or later, which is not on PATH; install it, or remove csl")

// Mode is how much of a work's name a citation shows.
type Mode int

// The modes are those of [@key], @key and [-@key].
const (
	Normal Mode = iota
	InText
	NoAuthor
)

// Item is one work in a citation.
type Item struct {
	Key            string
	Prefix, Suffix styled.Text // the suffix as typed, such as ", p. 3"
	Mode           Mode
}

// Request is all that a document cites, since a style may number citations or shorten later ones.
type Request struct {
	Style        string // the path of a .csl file
	Language     string // such as "en-GB"; empty leaves it to the style
	Bibliography string // in biblatex's format
	Citations    [][]Item
	Uncited      []string // keys to list all the same
}

// Citation is what stands in the text. A note style puts the rest into a footnote.
type Citation struct{ Text, Note styled.Text }

// Reference is an entry of the list. A numeric style gives it a label, such as "[1]".
type Reference struct {
	Key         string
	Label, Text styled.Text
}

// Result has a citation for each that was asked for.
type Result struct {
	Citations  []Citation
	References []Reference
	Notices    []string // pandoc's warnings
}

// Format runs pandoc. It never uses the network.
func Format(ctx context.Context, request Request) (Result, error) {
	pandoc, err := exec.LookPath("pandoc")
	if err != nil {
		return Result{}, ErrNoPandoc
	}
	style, err := readStyle(request.Style)
	if err != nil {
		return Result{}, err
	}
	temp, err := tempdir.New("")
	if err != nil {
		return Result{}, err
	}
	defer temp.Remove()
	dir := temp.Path
	for name, content := range map[string]string{"style.csl": style, "works.bib": request.Bibliography} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			return Result{}, err
		}
	}
	// Pandoc's native format, unlike its JSON, can be written without knowing its version.
	command := exec.CommandContext(ctx, pandoc, "--from=native", "--to=json", "--citeproc", "--csl=style.csl", "--bibliography=works.bib")
	var output, messages bytes.Buffer
	command.Dir, command.Stdin, command.Stdout, command.Stderr = dir, strings.NewReader(request.native()), &output, &messages
	if err := command.Run(); err != nil {
		return Result{}, failure(ctx, request.Style, messages.String(), err)
	}
	var document struct{ Blocks []element }
	if err := json.Unmarshal(output.Bytes(), &document); err != nil {
		return Result{}, fmt.Errorf("cannot read what pandoc wrote: %w", err)
	}
	result := resultOf(document.Blocks)
	if len(result.Citations) != len(request.Citations) {
		return Result{}, fmt.Errorf("pandoc gave %d citations for %d", len(result.Citations), len(request.Citations))
	}
	for _, warning := range strings.Split(messages.String(), "[WARNING]")[1:] {
		result.Notices = append(result.Notices, "pandoc: "+strings.Join(strings.Fields(warning), " "))
	}
	return result, nil
}

func failure(ctx context.Context, style, message string, err error) error {
	const longest = 300
	words := []rune(strings.Join(strings.Fields(message), " "))
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case strings.Contains(message, "--citeproc"):
		return errors.New("this pandoc has no citeproc; install version 2.11 or later, or remove csl")
	case len(words) == 0:
		return fmt.Errorf("pandoc failed: %w", err)
	}
	return fmt.Errorf("pandoc cannot use the style %s: %s", style, string(words[:min(len(words), longest)]))
}

var (
	parentLink  = regexp.MustCompile(`<link\b[^>]*\brel\s*=\s*["']independent-parent["'][^>]*>`)
	linkAddress = regexp.MustCompile(`\bhref\s*=\s*["']([^"']*)`)
	declaration = regexp.MustCompile(`^\s*<\?xml[^>]*>`)
	styleLocale = regexp.MustCompile(`\sdefault-locale\s*=\s*["'][A-Za-z-]*["']`)
)

// readStyle follows a dependent style, as most journals' are, to its parent. That must be
// in the same folder or the one above, as in the styles' repository; pandoc would download it.
func readStyle(path string) (string, error) {
	style, err := readXML(path)
	link := linkAddress.FindStringSubmatch(parentLink.FindString(style))
	if err != nil || link == nil {
		return style, err
	}
	name := strings.TrimSuffix(link[1][strings.LastIndexByte(link[1], '/')+1:], ".csl") + ".csl"
	for _, dir := range []string{".", ".."} {
		parent, err := readXML(filepath.Join(filepath.Dir(path), dir, name))
		if err != nil || parentLink.MatchString(parent) {
			continue
		}
		if locale := styleLocale.FindString(style); locale != "" {
			parent = strings.Replace(styleLocale.ReplaceAllString(parent, ""), "<style", "<style"+locale, 1)
		}
		return parent, nil
	}
	return "", fmt.Errorf("%s only points to the style %s; save that beside it as %s", path, link[1], name)
}

// readXML drops the declaration, since the text is UTF-8 from here on, whatever that says.
func readXML(path string) (string, error) {
	const mostBytes = 4 << 20
	text, err := files.ReadText(path, mostBytes)
	if err == nil && !strings.Contains(text, "<style") {
		err = fmt.Errorf("%s is not a CSL style; save the style's own XML, and not a page about it", path)
	}
	return declaration.ReplaceAllString(text, ""), err
}
