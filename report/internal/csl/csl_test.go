package csl

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/report/internal/styled"
)

const styles = "/usr/share/citation-style-language/styles"

func request(t *testing.T, style string) Request {
	t.Helper()
	testenv.Program(t, "pandoc")
	if _, err := os.Stat(styles); err != nil {
		testenv.Missing(t, "citation-style-language-styles")
	}
	return Request{
		Style: filepath.Join(styles, style),
		Bibliography: `@article{a, author={Müller, Ann}, title={On {$x^2$}}, journal={Journal}, year=2001, doi={10.1/a}}
			@book{b, author={Bell, Bo}, title={Book}, publisher={P}, year=2002} @book{c, author={Cole, Cy}, title={Listed}, year=2003}`,
		Citations: [][]Item{
			{{Key: "b", Prefix: styled.Plain(`see "é\1"`), Suffix: styled.Plain(", p. 3")}}, {{Key: "a", Mode: InText}}, {{Key: "a", Mode: NoAuthor}},
		},
		Uncited: []string{"c"},
	}
}

func format(t *testing.T, r Request) Result {
	t.Helper()
	result, err := Format(t.Context(), r)
	if err != nil || len(result.References) != 3 || result.Notices != nil {
		t.Fatalf("got %v, %v", result, err)
	}
	return result
}

func TestAuthorDate(t *testing.T) {
	result := format(t, request(t, "apa.csl"))
	for i, want := range []string{`é\1” Bell, 2002, p. 3)`, "Müller (2001)", "(2001)"} {
		got := strings.NewReplacer("\u00a0", " ", `"`, "”").Replace(result.Citations[i].Text.String())
		if !strings.HasSuffix(got, want) {
			t.Errorf("citation %d is %q, want %q", i, got, want)
		}
	}
	last := result.References[2]
	for _, want := range []styled.Run{{Text: "x^2", Style: styled.Math}, {Text: "Journal", Style: styled.Italic}, {Text: "https://doi.org/10.1/a", Link: "https://doi.org/10.1/a"}} {
		if last.Key != "a" || last.Label != nil || !slices.Contains(last.Text, want) {
			t.Errorf("%#v lacks %v", last, want)
		}
	}
}

func TestNumeric(t *testing.T) {
	result := format(t, request(t, "ieee.csl"))
	if r := result.References[1]; r.Key != "a" || r.Label.String() != "[2]" || !strings.HasPrefix(r.Text.String(), "A. Müller") {
		t.Errorf("got %v", r)
	}
	if c := result.Citations[2].Text; c.String() != "[2]" || !slices.ContainsFunc(c, func(r styled.Run) bool { return r.Link == "#ref-a" }) {
		t.Errorf("got %#v", c)
	}
}

func TestNotes(t *testing.T) {
	result := format(t, request(t, "chicago-fullnote-bibliography.csl"))
	if c := result.Citations[0]; c.Text != nil || !strings.Contains(c.Note.String(), "Bo Bell") {
		t.Errorf("got %v", c)
	}
}

func TestDependentStyle(t *testing.T) {
	result := format(t, request(t, "dependent/ieee-transactions-on-computers.csl"))
	if label := result.References[0].Label.String(); label != "[1]" {
		t.Errorf("got %s", label)
	}
}

func TestFaults(t *testing.T) {
	r := request(t, "")
	for content, want := range map[string]string{
		"<html>":         "is not a CSL style",
		"<style><broken": "pandoc cannot use the style",
		`<style><link href="urn:styles/absent" rel="independent-parent"/></style>`: "beside it as absent.csl",
	} {
		r.Style = filepath.Join(t.TempDir(), "style.csl")
		if err := os.WriteFile(r.Style, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Format(t.Context(), r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", content, err, want)
		}
	}
	t.Setenv("PATH", "")
	if _, err := Format(t.Context(), r); !errors.Is(err, ErrNoPandoc) {
		t.Errorf("without pandoc: %v", err)
	}
}
