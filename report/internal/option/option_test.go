package option

import (
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

func parse(text string) (Value, *source.Log) {
	log := new(source.Log)
	v, _ := Parse(source.Lines(text, source.At("f", 10)), log)
	return v, log
}

var scalars = []struct {
	yaml, text, place string
	kind              Kind
}{
	{`a: "$\rho$ and $\\mu$\tx"`, "$\\rho$ and $\\mu$\tx", "f:10:5", String},
	{`a: '$\beta \\ b$'`, `$\beta \\ b$`, "f:10:5", String},
	{`é: 1e-3`, "1e-3", "f:10:5", Float},
	{`a: "7"`, "7", "f:10:5", String},
	{"# remark\na:   1.10", "1.10", "f:11:6", Float},
	{"a: |\n   x\n   y", "x\ny\n", "f:11:4", String},
	{`a: no`, "no", "f:10:4", String},
}

func TestScalars(t *testing.T) {
	for _, c := range scalars {
		root, log := parse(c.yaml)
		if err := log.Err(); err != nil {
			t.Fatal(err)
		}
		if v := root.Items[0]; v.Text != c.text || v.Kind != c.kind || v.Origin.String() != c.place {
			t.Errorf("%s: got %q of kind %d at %s", c.yaml, v.Text, v.Kind, v.Origin)
		}
	}
}

func TestFaults(t *testing.T) {
	for yaml, want := range map[string]string{
		"a: 1\na: 2":       "f:11:1: bad YAML",
		"a: 1\nb: \"open":  "f:11:4: bad YAML",
		"echo:false":       "f:10:1: expected options",
		"a: *emphasis*":    "f:10:4: nothing before this has the anchor",
		"a:\n\t- b\n\t- c": "f:11:",
	} {
		if _, log := parse(yaml); log.Err() == nil || !strings.HasPrefix(log.Err().Error(), want) {
			t.Errorf("%q: got %v, want %s", yaml, log.Err(), want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range scalars {
		f.Add(c.yaml)
	}
	f.Add("a: {b: [1, true, ~]}\nc:\n  - d: >-\n      e\n? f\n: &g !!str h")
	f.Fuzz(func(t *testing.T, text string) {
		root, log := parse(text)
		root.Read(Readers{"a": func(v Value) {
			v.Bool()
			v.Number(1)
			v.Lines()
			v.List()
		}})
		if err := log.Err(); err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("a fault without its place: %v", err)
		}
	})
}
