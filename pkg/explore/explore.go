// Package explore lets a reader move a model's parameters, in Jupyter and in a published page:
//
//	explore.Slider("$m$", table.Range(1, 16), func(m int) *figure.Figure { ... })
//
// Numbers get a slider, and other values a menu. Names may hold TeX between dollar signs.
//
// The function takes one value of each parameter, after an optional [context.Context]. It returns
// anything that a cell can show, or nothing, and then an optional error. What it prints or
// displays is a part of the view too.
//
// In Jupyter each move calls the function, and cancels the context of the move before.
// A report calls it at every position, and stores the views in the page.
// A plain Go program prints the starting view.
//
// The functions of this package panic if their arguments do not fit each other, or with the
// error that the function returns. That fails the cell.
package explore

import (
	"context"
	"fmt"
	"reflect"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/host"
)

// Slider shows f, a func(A), with a control for its parameter.
func Slider[A any](name string, values []A, f any, options ...Option) {
	show(f, options, newParameter(name, values))
}

// Sliders is [Slider] for a func(A, B).
func Sliders[A, B any](nameA string, as []A, nameB string, bs []B, f any, options ...Option) {
	show(f, options, newParameter(nameA, as), newParameter(nameB, bs))
}

// Sliders3 is [Slider] for a func(A, B, C).
func Sliders3[A, B, C any](nameA string, as []A, nameB string, bs []B, nameC string, cs []C, f any, options ...Option) {
	show(f, options, newParameter(nameA, as), newParameter(nameB, bs), newParameter(nameC, cs))
}

// Sliders4 is [Slider] for a func(A, B, C, D).
func Sliders4[A, B, C, D any](nameA string, as []A, nameB string, bs []B, nameC string, cs []C, nameD string, ds []D, f any, options ...Option) {
	show(f, options, newParameter(nameA, as), newParameter(nameB, bs), newParameter(nameC, cs), newParameter(nameD, ds))
}

// Option changes how a function is shown.
type Option func(*settings)

type settings struct {
	start    []any
	freeAxes bool
}

// Start gives the value that each parameter starts at, in their order. Without it, each starts at its first.
func Start(values ...any) Option { return func(s *settings) { s.start = values } }

// FreeAxes lets the figures of each view fit their own data. Without it, their axes hold still.
func FreeAxes() Option { return func(s *settings) { s.freeAxes = true } }

func show(f any, options []Option, parameters ...parameter) {
	var s settings
	for _, option := range options {
		option(&s)
	}
	if err := s.show(f, parameters); err != nil {
		panic(fmt.Errorf("explore: %w", err))
	}
}

func (s settings) show(f any, parameters []parameter) error {
	controls, err := controlsOf(parameters, s.start)
	if err != nil {
		return err
	}
	view, err := viewOf(f, parameters)
	if err != nil {
		return err
	}
	if host.Current != nil {
		return host.Current.Explore(controls, s.freeAxes, view, reflect.ValueOf(f).Pointer())
	}
	var position []int
	var words []string
	for _, c := range controls {
		position, words = append(position, c.Start), append(words, c.Name+" = "+c.Values[c.Start])
	}
	fmt.Println(strings.Join(words, ", "))
	return view(context.Background(), position)
}
