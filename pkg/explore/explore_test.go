package explore

import (
	"errors"
	"fmt"
	"go/build"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestControls(t *testing.T) {
	type policy string
	tenth := 0.1
	for _, c := range []struct {
		p     parameter
		start any
		want  string
	}{
		{newParameter("n", []uint8{1, 2, 4}), 4, "slider [1 2 4] from 2"},
		{newParameter("x", []float64{-1, tenth * 3, 1.0 / 3, 2e6}), 0.3, "slider [-1 0.3 0.333333 2000000] from 1"},
		{newParameter("x", []float64{1.0000001, 1.0000002}), 1.0000002, "slider [1.0000001 1.0000002] from 1"},
		{newParameter("x", []float64{-0.1, float64(tenth*3) - 0.3, 0.1}), 0, "slider [-0.1 5.55112e-17 0.1] from 1"},
		{newParameter("x", []float32{0.1, 0.7}), 0.7, "slider [0.1 0.7] from 1"},
		{newParameter("x", []float64{1, math.Inf(1)}), 1, "slider [1 +Inf] from 0"},
		{newParameter("t", []time.Duration{time.Second, time.Minute}), time.Minute, "slider [1s 1m0s] from 1"},
		{newParameter("month", []time.Month{1, 2}), time.February, "menu [January February] from 1"},
		{newParameter("policy", []policy{"a", `$\mu$`}), `$\mu$`, "menu [a μ] from 1"},
		{newParameter("on", []bool{false, true}), true, "menu [false true] from 1"},
		{newParameter("any", []any{nil, 1, []int{2}}), []int{2}, "menu [<nil> 1 [2]] from 2"},
		{newParameter("one", []int{7}), 7, "menu [7] from 0"},
	} {
		controls, err := controlsOf([]parameter{c.p}, []any{c.start})
		if err != nil {
			t.Errorf("%s: %v", c.want, err)
			continue
		}
		control := controls[0]
		if got := fmt.Sprint(map[bool]string{false: "slider ", true: "menu "}[control.Menu], control.Values, " from ", control.Start); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestMisuse(t *testing.T) {
	ns, f := []int{1, 2, 3, 4, 5, 6, 7, 8, 9}, func(int) {}
	for want, call := range map[string]func(){
		"n has 0 values":                                func() { Slider("n", []int{}, f) },
		"n has 10001 values":                            func() { Slider("n", make([]int, 10_001), f) },
		"for a func(int), ":                             func() { Slider("n", ns, func(float64) {}) },
		"for a func(int, int), ":                        func() { Sliders("n", ns, "m", ns, f) },
		"it is given <nil>":                             func() { Slider("n", ns, nil) },
		"it is given func(...int)":                      func() { Slider("n", ns, func(...int) {}) },
		"it has 2, for 1":                               func() { Slider("n", ns, f, Start(1, 2)) },
		"at 2.5; give one of its values: 1, 2, 3, …, 9": func() { Slider("n", ns, f, Start(2.5)) },
		"cannot start at 1;":                            func() { Slider("x", []float64{math.Inf(1), 2}, func(float64) {}, Start(1)) },
		"no text for a menu":                            func() { Slider("f", []func(int){f}, func(func(int)) {}) },
		"explore: unstable":                             func() { Slider("n", ns, func(int) (int, error) { return 0, errors.New("unstable") }) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %s, want %s", got, want)
				}
			}()
			call()
		}()
	}
}

func TestFourParameters(t *testing.T) {
	got := ""
	Sliders4("a", []int{1, 2}, "b", []string{"x", "y"}, "c", []bool{false, true}, "d", []float64{0.5, 1},
		func(a int, b string, c bool, d float64) { got = fmt.Sprintln(a, b, c, d) }, Start(2, "x", true, 1))
	if got != "2 x true 1\n" {
		t.Errorf("got %q", got)
	}
}

// Each import is linked into every cell with a slider.
func TestImportsAreLight(t *testing.T) {
	p, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	if i := slices.IndexFunc(p.Imports, func(path string) bool {
		return strings.HasPrefix(path, "encoding/") || strings.HasSuffix(path, "/figure") || strings.HasSuffix(path, "/table")
	}); i >= 0 {
		t.Errorf("it imports %s", p.Imports[i])
	}
}
