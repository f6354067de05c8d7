package scope_test

import (
	"slices"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/scope/scopetest"
)

func TestWhatKeepsItsStorage(t *testing.T) {
	for _, c := range []struct {
		first, second string
		slot, version bool // are kept
	}{
		{"x := 1", "x := 2", true, true},
		{"x := 1", "x := 2.0", false, false},
		{"func x() int { return 1 }", "func x() (n int) { return 2 }", true, true},
		{"func x() int { return 1 }", "func x(...int) int { return 1 }", false, false},
		{"func x() {}", "x := func() {}", false, false},
		{"type t int; var x []t", "type t int", true, false},
		{"type t int; func x(t) {}", "type t int; func x(t) {}", true, false},
	} {
		before := scopetest.Must(t, scopetest.New(t), c.first)
		was, now := before.Names["x"], scopetest.Must(t, before.Scope, c.second).Names["x"]
		if (was.Slot == now.Slot) != c.slot || (was.Version == now.Version) != c.version {
			t.Errorf("%s, then %s: slots %d and %d, versions %d and %d", c.first, c.second, was.Slot, now.Slot, was.Version, now.Version)
		}
	}
}

func TestNewLayouts(t *testing.T) {
	before := scopetest.Must(t, scopetest.New(t), "type same struct{ next *same; n int }; type other struct{ n int }")
	after := scopetest.Must(t, before.Scope, "type same struct{ next *same; n int }; type other struct{ n uint }")
	if got := after.NewLayouts(); !slices.Equal(got, []string{"other"}) {
		t.Errorf("got %v", got)
	}
}

func TestRetractBringsBackWhatWasHidden(t *testing.T) {
	before := scopetest.Must(t, scopetest.New(t), "x := 1")
	after := scopetest.Must(t, before.Scope, "reached := 1; x := `a`; never := 2")
	after.Retract(check.StepOf(0))
	if after.Names["reached"] == nil || after.Names["x"] != before.Names["x"] || after.Names["never"] != nil {
		t.Errorf("got %v", after.Names)
	}
}
