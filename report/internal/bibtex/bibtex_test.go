package bibtex

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/report/internal/styled"
)

var references = []struct{ bib, names, reference string }{
	{
		`@String{j = "Journal of"} % ask a@b.org
		 @Comment{@book{x}} Text with c@d.org. @preamble{"\def\x{y}"}
		 @ARTICLE(a:1, Author = "M{\"u}ller, J{\'e}r{\^o}me and Ann van der Berg", TITLE = {{A} 5\% <b> \& \emph{More}?},
		   journal = j # " Examples", volume = 3, number = {2}, pages = {1 - 9}, year = 1999, month = jun, doi = {https://doi.org/10.1/a\_b},)`,
		"Müller and van der Berg",
		"Müller, Jérôme, and Ann van der Berg. 1999. “A 5% <b> & _More_?” _Journal of Examples_ 3 (2): 1–9. <https://doi.org/10.1/a_b>.",
	},
	{
		`@book{b, editor = {King, Jr., M. L. and others}, title = {T}, publisher = {P}, address = {A}, edition = {2nd}, date = {2001-05-01}}`,
		"King et al.", "King, M. L., Jr., et al., eds. 2001. _T_. 2nd ed. A: P.",
	},
	{
		`@techreport{c, author = {{Barnes and Noble, Inc.}}, title = "Say {"}Hi{"}", institution = {I}, number = 7, url = {javascript:x}}`,
		"Barnes and Noble, Inc.", `Barnes and Noble, Inc. n.d. “Say "Hi".” Technical report 7, I. javascript:x.`,
	},
	{
		`@mastersthesis{d, author = {{\.I}lker \c{C}elik}, title = {T}, school = {S}, year = {1998}}`,
		"Çelik", "Çelik, İlker. 1998. “T.” Master’s thesis, S.",
	},
	{"@misc{pasted,\n\u00a0\u00a0title\u00a0=\u00a0{Notes},\u00a0year\u00a0=\u00a02000\u00a0}", "Notes", "“Notes.” 2000."},
	{`@misc{e, title = {Notes}, year = 2000}`, "Notes", "“Notes.” 2000."},
	{
		`@book{f, author={First, A.}, title={Queues}, subtitle={A Second Course}, edition={3}, translator={Second, B.}, publisher={North}, date={2020}}`,
		"First", "First, A. 2020. _Queues: A Second Course_. Translated by B. Second. 3rd ed. North.",
	},
	{
		`@misc{g, author={Third, C. and et al.}, title={A Preprint}, year={2024}, eprint={2401.00001}, archivePrefix={arXiv}, primaryClass={cs.PF},
		   url={http://arxiv.org/abs/2401.00001}}`,
		"Third et al.", "Third, C., et al. 2024. “A Preprint.” <arXiv:2401.00001> [cs.PF].",
	},
	{
		`@article{h, author={Fourth, D.}, title={CO\textsubscript{2} and LDL\textsuperscript{T} on A\slash B in $n \log n$, for {\em US\$5}}, journal={J}, year=2001}`,
		"Fourth", `Fourth, D. 2001. “CO~2~ and LDL^T^ on A/B in $n \log n$, for _US$5_.” _J_.`,
	},
	{
		`@thesis{i, author={family=Berg, given=E., prefix=van}, title={A Study}, type={mathesis}, institution={North}, date={1992/1993}}`,
		"van Berg", "van Berg, E. 1992–1993. “A Study.” Master’s thesis, North.",
	},
	{
		`@preamble{"\newcommand{\sys}[1]{Sys-#1}"}
		 @inproceedings{j, author={Dvořák, Łukasz}, title={\sys{2} \mkbibquote{at} 100% of R&D_1 #2 ≤ λ}, crossref={Whole}, pages={1--2}}
		 @proceedings{whole, editor={A. Ed}, title={Talks}, subtitle={Some}, year=2011, edition=11, publisher={P}}`,
		"Dvořák", "Dvořák, Łukasz. 2011. “Sys-2 “at” 100% of R&D_1 #2 ≤ λ.” In _Talks: Some_, edited by A. Ed, 1–2. 11th ed. P.",
	},
	{
		`@online{k%, organization={W3C}, title={A {Page}}, url={https://example.org/a\_b%20c#d}, urldate={2020-01-02}, date={2019-03}}`,
		"W3C", "W3C. 2019. “A Page.” Accessed 2020-01-02. <https://example.org/a_b%20c#d>.",
	},
}

// marked shows styles as pandoc's Markdown does.
func marked(text styled.Text) string {
	var out strings.Builder
	for _, run := range text {
		mark := map[styled.Style]string{styled.Italic: "_", styled.Subscript: "~", styled.Superscript: "^", styled.Math: "$"}[run.Style]
		if run.Link != "" {
			run.Text = "<" + run.Text + ">"
		}
		out.WriteString(mark + run.Text + mark)
	}
	return out.String()
}

func database(files ...string) *Database {
	db := new(Database)
	for _, content := range files {
		db.Add("refs.bib", content)
	}
	return db
}

func TestReferences(t *testing.T) {
	for _, c := range references {
		db := database(c.bib)
		cited := db.Keys()[:1]
		if faults := db.Faults(cited); faults != nil {
			t.Errorf("%s: %v", c.bib, faults)
		}
		// What is written for pandoc must read as the same work.
		for _, db := range []*Database{db, database(db.Source(cited))} {
			if got := db.AuthorDate(cited)[0]; got.Names.String() != c.names || marked(got.Text) != c.reference {
				t.Errorf("got  %s: %s\nwant %s: %s", got.Names, marked(got.Text), c.names, c.reference)
			}
		}
	}
}

func TestNumbered(t *testing.T) {
	db := database(`@book{a, author={Al One and Bo Two}, title={T}, publisher={P}, year=2001} @misc{z, title={Notes}}`)
	got := db.Numbered([]string{"z", "a", "z"})
	if len(got) != 2 || marked(got[0].Text) != "“Notes.”" || marked(got[1].Text) != "Al One and Bo Two. _T_. P, 2001." {
		t.Errorf("got %v", got)
	}
}

func TestCitationsAreToldApart(t *testing.T) {
	for authors, want := range map[string]string{
		"Same, J.; Same, A.":                 "A. Same 2010; J. Same 2010",
		"Same, John; Same, Jane":             "Jane Same 2010; John Same 2010",
		"Same, J. B.; Same, John":            "Same 2010a; Same 2010b",
		"Same, J.; Same, J.; Same, A. and B": "A. Same and B 2010; J. Same 2010a; J. Same 2010b",
	} {
		db := new(Database)
		for i, author := range strings.Split(authors, ";") {
			db.Add("refs.bib", fmt.Sprintf("@book{k%d, author={%s}, title={T}, year=2010}", i, author))
		}
		var got []string
		for _, r := range db.AuthorDate(db.Keys()) {
			got = append(got, r.Names.String()+" "+r.Year.String())
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q, want %s", authors, got, want)
		}
	}
}

func TestOnlyCitedEntriesAreFatal(t *testing.T) {
	db := database(`@book{good, title={T}, publisher=p}
@book{twice, title={A}}
@book{twice, title={B}}
@book{, title={No key}}
  @book{open, title={T
  @inbook{child, title={C}, crossref={open}}
@article{odd, author={A. One, B. Two, C. Three}, journal={\apj}, crossref={gone}, title={\emph}}`)
	for cited, want := range map[string][]string{
		"twice": {"3:1 true", "4:1 false", "5:21 false"},
		"child": {"5:21 true", "3:1 false", "4:1 false"},
		"good":  {"1:34 false", "3:1 false", "4:1 false", "5:21 false"},
		"odd":   {"7:1 false", "7:1 false", "7:1 false", "7:1 false", "3:1 false", "4:1 false", "5:21 false"},
	} {
		var got []string
		for _, f := range db.Faults([]string{cited}) {
			got = append(got, fmt.Sprintf("%d:%d %v", f.Pos.Line, f.Pos.Column, f.Fatal))
		}
		if !slices.Equal(got, want) {
			t.Errorf("citing %s: got %v, want %v", cited, db.Faults([]string{cited}), want)
		}
	}
	if db := database(strings.Repeat("@book{, title={T}}\n", 100) + "@book{last, title={T}}"); !db.Has("last") || len(db.Faults(nil)) != 21 {
		t.Errorf("after 100 slips: %v", db.Faults(nil))
	}
}

func TestBibTeXKeepsWhatStylesWouldDrop(t *testing.T) {
	for entry, want := range map[string]string{
		"@software{a, doi={10.5281/zenodo.1}":                     "url = {https://doi.org/10.5281/zenodo.1}",
		"@thesis{a, doi={10.1/x}":                                 "url = {https://doi.org/10.1/x}",
		"@article{a, journal={J}, doi={10.1/x}":                   "doi = {10.1/x}",
		"@online{a, url={https://e.org}, urldate={2020-01-02}":    "note = {Accessed 2020-01-02}",
		"@patent{a, holder={{A Firm}}":                            "note = {Held by A Firm}",
		"@book{a, origdate={1890}":                                "note = {First published 1890}",
		"@article{a, journal={J}, pubstate={forthcoming}, note=1": "orthcoming",
	} {
		if got := database(entry + ", author={A}, title={T}, year=2001}").BibTeX([]string{"a"}); !strings.Contains(got, want) {
			t.Errorf("%s lacks %s", got, want)
		}
	}
}

func TestTitlesForBibTeX(t *testing.T) {
	for fields, want := range map[string]string{
		`title={The M/M/1 Queue of {Erlang}, Re-Read}`: `{The {M/M/1} Queue of {Erlang}, Re-Read}`,
		`title={Việt}`:                        `{Vi{\d{\^e}}t}`,
		`title={Vom Nutzen}, langid={german}`: `{{Vom Nutzen}}`,
	} {
		if got := database("@misc{a, author={A}, " + fields + "}").BibTeX([]string{"a"}); !strings.Contains(got, "title = "+want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestBibTeXCompiles(t *testing.T) {
	if testing.Short() {
		t.Skip("runs TeX")
	}
	latex, bibtex := testenv.Program(t, "pdflatex"), testenv.Program(t, "bibtex")
	db := database(`@misc{A, title={Differs from a in its capital}, year=1} @misc{a, title={{\Unknown} ^ ~ \odd{x} $\bad$ ﬁ ₂}, year=1}`)
	for _, c := range references {
		db.Add("refs.bib", c.bib)
	}
	var keys []string
	for _, key := range db.Keys() {
		keys = append(keys, db.CiteKey(key))
	}
	for _, style := range []string{"plainnat", "IEEEtran", "splncs04"} {
		dir := t.TempDir()
		for name, content := range map[string]string{
			"refs.bib":  db.BibTeX(db.Keys()),
			"paper.aux": `\citation{` + strings.Join(keys, ",") + "}\n\\bibstyle{" + style + "}\n\\bibdata{refs}\n",
			"paper.tex": `\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}` +
				`\usepackage[numbers]{natbib}\usepackage{url}\begin{document}\bibliography{refs}\end{document}`,
		} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		for _, command := range []*exec.Cmd{exec.Command(bibtex, "paper"), exec.Command(latex, "-draftmode", "-halt-on-error", "paper")} {
			command.Dir = dir
			if out, err := command.CombinedOutput(); err != nil {
				t.Fatalf("%s: %v\n%s", style, err, out)
			}
		}
		list, _ := os.ReadFile(filepath.Join(dir, "paper.bbl"))
		if style == "plainnat" && !strings.Contains(string(list), "[{Differs from a in its capital}(1)]") {
			t.Errorf("a work with no author is cited without its year:\n%s", list)
		}
		for _, want := range []string{"Second Course", "ranslated by B. Second", "{LDL}", "arXiv:2401.00001", "3rd", `Dvo{\v{r}}{\'a}k`, "example.org/a_b%20c#d", "Talks: Some"} {
			if !strings.Contains(strings.Join(strings.Fields(string(list)), " "), want) {
				t.Errorf("%s loses %s:\n%s", style, want, list)
			}
		}
	}
}

// In each case the fault is at the |, and the entry on the next line is still read.
func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		`@book{a, title = {T}| year = 1}`: "expected a comma",
		`@book{a, title = |{T {U}`:        "never closed",
		`|@book{title = {T}}`:             "no key",
		`@book{a |b, title = {T}}`:        "no spaces",
		`@book{a, |title {T}}`:            "expected a field",
		`@book{a, title = |}`:             "no value",
		`|@book a`:                        "expected an entry",
	} {
		entries, faults := Parse(strings.Replace(text, "|", "", 1) + "\n@misc{next}")
		if len(faults) != 1 || faults[0].Offset != strings.Index(text, "|") || !strings.Contains(faults[0].Message, want) {
			t.Errorf("%s: got %v, want %q", text, faults, want)
		}
		if entries[len(entries)-1].Key != "next" {
			t.Errorf("%s: the next entry is lost", text)
		}
	}
}

func TestStringsCannotGrowWithoutBound(t *testing.T) {
	_, faults := Parse(`@string{a = "xx"}` + strings.Repeat("\n@string{a = a # a}", 17))
	if len(faults) == 0 || !strings.Contains(faults[0].Message, "limit") {
		t.Errorf("got %v", faults)
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range references {
		f.Add(c.bib)
	}
	f.Fuzz(func(t *testing.T, text string) {
		entries, faults := Parse(text)
		for _, fault := range faults {
			if fault.Offset < 0 || fault.Offset > len(text) {
				t.Errorf("a fault outside the file: %v", fault)
			}
		}
		db := database(text)
		keys := db.Keys()
		db.Faults(keys)
		if got := len(db.AuthorDate(keys)); got != len(keys) || got > len(entries) {
			t.Errorf("%d references for %d keys", got, len(keys))
		}
		if written, faults := Parse(db.BibTeX(keys)); len(written) != len(keys) || faults != nil {
			t.Errorf("what was written does not read back: %v\n%s", faults, db.BibTeX(keys))
		}
	})
}
