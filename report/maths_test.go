package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// Each command that a page takes with plain arguments, or none, must compile as well.
func TestCommandsWithArgumentsCompile(t *testing.T) {
	needTeX(t)
	t.Parallel()
	var markdown strings.Builder
	for _, command := range tex.Commands() {
		formula := `x {` + command + ` {A}{B}{C}} y`
		if converted, faults := new(tex.Converter).Convert(formula, false); faults == nil && converted.Notices == nil &&
			!slices.Contains(strings.Fields(`\ref \eqref \limits \nolimits \global \long \begingroup \displaybreak \qedhere \leftroot \uproot \vspace \shoveleft \shoveright
				\newenvironment \renewenvironment \allowdisplaybreaks \operatornamewithlimits`), command) {
			fmt.Fprintf(&markdown, "$%s$\n\n", formula)
		}
	}
	markdown.WriteString(`
$$\global\def\a<#1>{#1} \let\b=\a \DeclarePairedDelimiter\abs{|}{|} \definecolor{own}{gray}{.5} \newenvironment{v}{\begin{matrix}}{\end{matrix}}$$

$$\b<x> \abs*{y} \textcolor{own!50!OliveGreen}{z} \begin{v} a \end{v} \begin{CD} A @>f>> B \end{CD} \begin{array}{c:c} a & b \end{array}$$

\begin{eqnarray} a &=& b \tag{T} \\ c &=& d \label{x} \\ e &=& f \\ \end{eqnarray}

$$ g \label{y} $$

Done \eqref{x} \eqref{y}.`)
	checkPage(t, compile(t, parseForLaTeX("doc.md", markdown.String()), &engine.Execution{}), "Done (1) (2).")
}

func loadAmong(t *testing.T, main string, files map[string]string) *Document {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	d, err := Load(filepath.Join(dir, main))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestGuessedCodePageHasANotice(t *testing.T) {
	const turkish = "I\xfe\xfdk" // Işık in Windows-1254
	d := loadAmong(t, "doc.md", map[string]string{
		"doc.md":   "---\nbibliography: refs.bib\n---\n" + turkish + "\n\n{{< include _part.md >}}\n",
		"_part.md": turkish, "refs.bib": "@misc{a,\ntitle={" + turkish + "}}",
	})
	for _, place := range []string{"doc.md:4:2", "_part.md:1:2", "refs.bib:2:9"} {
		checkPage(t, strings.Join(d.Notices(), "\n"), place+": …Windows-1252")
	}
}

func TestNotebookAttachmentsAndRawFormats(t *testing.T) {
	page, err := pretendPage(loadAmong(t, "a.ipynb", map[string]string{"a.ipynb": `{"nbformat": 4, "cells": [
		{"cell_type": "markdown", "source": "[data](attachment:d.json) ![](attachment:p.svg)", "attachments": {
			"d.json": {"application/json": {"a":1}}, "p.svg": {"application/json": [1], "image/svg+xml": ["<svg", "/>"]}}},
		{"cell_type": "raw", "metadata": {"format": "text/html"}, "source": "<b>shown</b>"},
		{"cell_type": "raw", "metadata": {"raw_mimetype": "text/markdown"}, "source": "*prose*"},
		{"cell_type": "raw", "metadata": {"format": "text/latex"}, "source": "\\paperonly"},
		{"cell_type": "raw", "metadata": {"format": {"row": 1}}, "source": ""}]}`}))
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, page, "data:image/svg+xml;base64,PHN2Zy8+…<b>shown</b>…<em>prose</em>\n!paperonly\n!attachment:")
}
