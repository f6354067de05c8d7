package report

import (
	"cmp"
	"go/token"
	"os"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

var (
	scriptElement = regexp.MustCompile(`(?is)<script\b.*?</script>|<link\b[^>]*>`)
	// needlessScript sets formulas, counts visits, loads a typeface or an icon, or works Quarto's own controls.
	needlessScript = regexp.MustCompile(`(?i)mathjax|katex|polyfill|gtag|googletagmanager|analytics|clicky|plausible|goatcounter|matomo|umami|fonts\.g|preconnect|rel=.?[\w -]*icon|` +
		`_files/libs/|site_libs/|id="quarto-html-`)
	formulaScript  = regexp.MustCompile(`(?i)mathjax|katex`)
	control        = regexp.MustCompile(`["']click["']|onclick`)
	iconFont       = regexp.MustCompile(`(?i)^<link[^>]*(?:font-?awesome|bootstrap-icons)`)
	icon           = regexp.MustCompile(`class=["']?(?:fa[a-z]?|bi)\b`)
	request        = regexp.MustCompile(`(?i)fetch|request|import|src|href\s*=[^=]|createElement|HTML|write|socket|beacon|ajax|\.(?:get|post|load)|open|worker|url\(`)
	networkAddress = regexp.MustCompile(`["'` + "`" + `](?:https?:)?//\w`)
	loaded         = regexp.MustCompile(`(?i)<(?:\w+\s[^>]*?\bsrc|link\s[^>]*?\bhref)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))`)
	// wholePage is what an include has if it was saved as a page of its own.
	wholePage    = regexp.MustCompile(`(?is)<!--.*?-->|<title>.*?</title>|<noscript>.*?</noscript>|</?(?:!doctype|html|head|body|main|meta)\b[^>]*>`)
	unseenMarkup = regexp.MustCompile(`(?i)</?(?:div|span|p|header)\b[^>]*>|\\[][()]|\$|(?m:^\s*(?:%|:::).*)|\\(?:usepackage|require)\S*`)
	texInMarkup  = regexp.MustCompile(`\\[a-zA-Z([]|\$[^\d\s]|(?m:^\s*(?:%|:::))`)
)

// shownOf gives the scripts and the markup of an include that is for pages, without its macros and styles.
func (d *Document) shownOf(include string, pos token.Position) string {
	var scripts strings.Builder
	markup := scriptElement.ReplaceAllStringFunc(wholePage.ReplaceAllString(styleElement.ReplaceAllString(include, ""), ""), func(script string) string {
		switch _, code, _ := strings.Cut(script, ">"); {
		case formulaScript.MatchString(code) && control.MatchString(code) && !strings.Contains(script, `id="quarto-html-`):
			d.doc.Noticef(pos, "a script of this include answers clicks but needs MathJax or KaTeX, so the page does without it; take those calls out")
		case needlessScript.MatchString(script), iconFont.MatchString(script) && !icon.MatchString(include) && !icon.Match(d.doc.Bytes()):
		case !d.doc.Online && networkAddress.MatchString(code) && request.MatchString(code):
			d.doc.Noticef(pos, "a script of this include may use the network, so the page does without it; set embed-resources: false to keep it")
		case d.hasFilesOf(script[:len(script)-len(code)], pos):
			scripts.WriteString(script + "\n")
		}
		return ""
	})
	for _, definition := range tex.Definitions(markup) {
		for line := range strings.Lines(definition) {
			markup = strings.Replace(markup, strings.TrimSpace(line), "", 1)
		}
	}
	switch {
	case strings.TrimSpace(unseenMarkup.ReplaceAllString(markup, "")) == "":
	case texInMarkup.MatchString(markup) || hiding.MatchString(markup):
		d.doc.Noticef(pos, "an include is not read as Markdown or TeX, so the page lacks this one's text; put that in the document")
	case d.hasFilesOf(markup, pos):
		return strings.TrimSpace(markup) + "\n" + scripts.String()
	}
	return scripts.String()
}

// hasFilesOf reports whether the local files that some markup loads are there. An include is no reason to refuse every page.
func (d *Document) hasFilesOf(markup string, pos token.Position) bool {
	for _, m := range loaded.FindAllStringSubmatch(markup, -1) {
		address := cmp.Or(m[1], m[2], m[3])
		if doc.IsRemote(address) || strings.HasPrefix(address, "data:") {
			continue
		}
		name, _, _ := strings.Cut(address, "?")
		if info, err := os.Stat(d.doc.Locate(name, pos)); err != nil || !info.Mode().IsRegular() {
			d.doc.Noticef(pos, "%s: no such file; check the name, or the page goes without that part of the include", address)
			return false
		}
	}
	return true
}
