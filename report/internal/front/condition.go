package front

import (
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Hides reports whether the classes and conditions of a block or a span keep it out of a format.
func (m *Matter) Hides(a *tree.Attrs, format tree.Format) bool {
	if !a.Conditional() {
		return false
	}
	all := true
	for key, value := range a.Values {
		sense, subject, _ := strings.Cut(key, "-")
		if sense != "when" && sense != "unless" {
			continue
		}
		holds := false
		switch subject {
		case "format":
			holds = format.Is(value.Text)
		case "meta":
			holds = m.IsTrue(value.Text)
		case "profile":
			holds = slices.Contains(m.Profiles, value.Text)
		}
		all = all && holds == (sense == "when")
	}
	return all == a.Has("content-hidden")
}
