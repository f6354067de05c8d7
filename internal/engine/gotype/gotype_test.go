package gotype_test

import (
	"go/token"
	"go/types"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
)

// A type that is spelled, or rebuilt from its parts, must be the same type to go/types.
func TestRoundTrips(t *testing.T) {
	speller := gotype.Speller{Name: types.Object.Name}
	parse := func(text string) types.Type {
		tv, err := types.Eval(token.NewFileSet(), nil, token.NoPos, text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		return tv.Type
	}
	for _, text := range []string{
		"[]*[3]byte", "map[string][]error", "chan (<-chan int)", "chan<- func() (int, error)", "func(string, ...any)",
		"struct{ A int `json:\"a\"`; B []rune }", "interface{ error; Is(...error) bool }",
	} {
		want := parse(text)
		if spelled := speller.Spell(want); !types.Identical(parse(spelled), want) {
			t.Errorf("%s is spelled %s", text, spelled)
		}
		if rebuilt := gotype.Rebuild(want, gotype.Parts(want)); !types.Identical(rebuilt, want) {
			t.Errorf("%s is rebuilt as %s", text, rebuilt)
		}
	}
}
