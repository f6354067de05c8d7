package project

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const settings = `project: {type: book}
profile: {group: [student, teacher]}
book:
  chapters:
    - index.qmd
    - part: First
      chapters: [a.md, {href: sub/b.ipynb, text: B}]
  appendices: [c.qmd]
`

func read(tb testing.TB, text string, profiles ...string) *Project {
	file := filepath.Join(tb.TempDir(), "_quarto.yml")
	if err := os.WriteFile(file, []byte(text), 0o644); err != nil {
		tb.Fatal(err)
	}
	return Read(file, profiles)
}

func TestEachEditionHasItsOwnFolder(t *testing.T) {
	for profile, want := range map[string]string{"": "_book", "student": "_book", "teacher": "_book-teacher"} {
		if p := read(t, settings, strings.Fields(profile)...); p.Err() != nil || p.OutputDir != filepath.Join(p.Dir, want) {
			t.Errorf("profile %q goes to %s (%v), want %s", profile, p.OutputDir, p.Err(), want)
		}
	}
}

func TestFaultsHaveTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"book:\n  chapters: [a.md, a.qmd]":                  ":2:20: this and the chapter at",
		"book:\n  chapters: [../a.md]":                      ":2:14: \"../a.md\" is not a file within",
		"book:\n  chapters: [a.md]\n  apendices: [b.md]":    ":3:3: unknown option apendices; did you mean appendices?",
		"book:\n  chapters:\n    - {title: x, kind: other}": "neither a chapter nor a part",
		"project: {type: book}":                             ":1:1: the book has no chapters",
	} {
		if err := read(t, text).Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %s", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(settings)
	f.Fuzz(func(t *testing.T, text string) {
		for _, e := range read(t, text).Chapters() {
			if !filepath.IsLocal(filepath.FromSlash(e.Page)) {
				t.Errorf("the page %s is outside the output", e.Page)
			}
		}
	})
}
