package front

import (
	"strconv"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// ByChapter reports whether a page that is in no book numbers its figures and their like by its # headings.
func (m *Matter) ByChapter() bool {
	return m.Format == tree.HTML && m.Value("crossref").Field("chapters").Text == "true"
}

// Offset is the count that the sections of a level start from.
func (m *Matter) Offset(level int) int {
	if level < 1 || level > len(m.offsets) {
		return 0
	}
	return m.offsets[level-1]
}

func (m *Matter) readOffsets(v option.Value, log *source.Log) {
	const largest = 1000
	m.offsets = nil
	for _, item := range v.List() {
		n, err := strconv.Atoi(item.Text)
		if err != nil || n < 0 || n > largest {
			m.offsets = nil
			log.Noticef(item.Origin.Position, "this offset is ignored; make it a whole number from 0 to %d", largest)
			return
		}
		m.offsets = append(m.offsets, n)
	}
}
