package front

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var kindKey = regexp.MustCompile(`^[a-z]+$`)

// readKinds reads crossref, whose list custom adds kinds of numbered block.
func (m *Matter) readKinds(v option.Value, log *source.Log) {
	m.Kinds = map[string]string{}
	for _, field := range v.Items {
		isDefault := strings.HasSuffix(field.Key, "labels") && field.Text == "arabic" || (field.Key == "title-delim" || field.Key == "appendix-delim") && field.Text == ":" ||
			field.Key == "ref-hyperlink" && field.Text == "true"
		if field.Key != "custom" && field.Key != "chapters" && !isDefault && !m.readWord(field.Key, field) {
			log.Noticef(field.KeyPos, "the option %s is not supported, and is ignored", field.Key)
		}
	}
	for _, kind := range v.Field("custom").List() {
		key, word := kind.Field("key").Text, cmp.Or(kind.Field("reference-prefix").Text, kind.Field("caption-prefix").Text)
		switch {
		case !kindKey.MatchString(key) || word == "":
			log.Noticef(kind.Origin.Position, "this kind is ignored; give it a key of small letters and a word, as in {key: axm, reference-prefix: Axiom}")
		case strings.ContainsAny(word, markupSigns):
			log.Noticef(kind.Origin.Position, "this kind is ignored; leave markup out of its word")
		case tree.Prefix(key+"-x") != "": // built in
			m.words[key+"-title"] = word
		default:
			m.Kinds[key] = word
		}
	}
}
