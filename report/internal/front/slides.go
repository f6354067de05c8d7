package front

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// readSlides tells of slides that have options and no page beside them. [formatOptions] tells of those that are only named.
func (m *Matter) readSlides(formats option.Value, log *source.Log) {
	isSlides := func(v option.Value) bool {
		return strings.HasSuffix(v.Text, "revealjs") || strings.HasSuffix(v.Key, "revealjs") || cmp.Or(v.Text, v.Key) == "beamer"
	}
	i := slices.IndexFunc(formats.Items, isSlides)
	m.ForSlides = i >= 0 || isSlides(formats)
	if i >= 0 && formats.Kind == option.Map && m.Format == tree.HTML && len(formats.Items) == 1 {
		log.Noticef(formats.Items[i].KeyPos, "the format %s is not supported; the page is HTML", formats.Items[i].Key)
	}
}
