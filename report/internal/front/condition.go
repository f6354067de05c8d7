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
	for key := range a.Values {
		sense, subject, _ := strings.Cut(key, "-")
		if sense != "when" && sense != "unless" {
			continue
		}
		holds := false
		switch subject {
		case "format":
			holds = a.Any(key, format.Is)
		case "meta":
			holds = a.Any(key, m.IsTrue)
		case "profile":
			holds = a.Any(key, func(name string) bool { return slices.Contains(m.Profiles, name) })
		}
		all = all && holds == (sense == "when")
	}
	return all == a.Has("content-hidden")
}
