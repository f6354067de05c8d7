package engine_test

import (
	"path/filepath"
	"testing"
)

var localModule = map[string]string{
	"go.mod": "module example.com/study\n\ngo 1.22\n\nrequire github.com/tandem-notebook/tandem v0.0.0\n\nreplace github.com/tandem-notebook/tandem => ../a-clone\n",
	"secret/secret.go": `package secret

import "github.com/tandem-notebook/tandem/pkg/display"

type (
	counter struct{ N int }
	level   int
	box[T any] struct{ V T }
	Maker   interface{ Make(...int) (map[level][]*counter, error) }
	maker   struct{}
	step    struct{ Next func() chan last }
	last    string
)

const High level = 2

var Default Maker = maker{}

func (maker) Make(n ...int) (map[level][]*counter, error) { return map[level][]*counter{High: {{n[0]}}}, nil }
func (c *counter) Add() step { c.N++; return step{func() chan last { return make(chan last, 1) }} }
func Box[T any](v T) box[T] { return box[T]{v} }
func Literal() struct{ a, B int } { return struct{ a, B int }{1, 2} }
func Bold() display.Data { return display.HTML("<b>b</b>") }
`,
}

func TestTypesThatOnlyTheirPackageCanName(t *testing.T) {
	t.Parallel()
	checkCase(t, `-- cell
import "example.com/study/secret"
made := must(secret.Default.Make(4))
c := made[secret.High][0]
ch := c.Add().Next()
b, l := secret.Box("x"), secret.Literal()
const higher = secret.High + 1
-- cell
ch <- "sent"
word := <-ch
c.Add()
again := b
-- cell
fmt.Printf("%d %s %v %+v %T %v\n", made[higher-1][0].N, word, again.V, l, higher, higher)
-- out
6 sent x {a:1 B:2} secret.level 3
-- cell
secret.Bold()
-- mime
text/html
`, localModule)
}

func TestEnclosingWorkspace(t *testing.T) {
	t.Parallel()
	checkCase(t, "-- cell\nimport \"example.com/a\"\na.N\n-- value\n2\n", map[string]string{
		"go.work":  "go 1.22\n\nuse ./a\n\nreplace example.com/b => ./b\n",
		"a/go.mod": "module example.com/a\n\ngo 1.22\n\nrequire example.com/b v1.0.0\n",
		"a/a.go":   "package a\n\nimport \"example.com/b\"\n\nconst N = b.N + 1\n",
		"b/go.mod": "module example.com/b\n",
		"b/b.go":   "package b\n\nconst N = 1\n",
	})
}

func TestEditedPackage(t *testing.T) {
	t.Parallel()
	config := config(t)
	edit := func(text string) { writeFile(t, filepath.Join(config.Dir, "p", "p.go"), "package p\n"+text) }
	writeFile(t, filepath.Join(config.Dir, "go.mod"), "module example.com/m\n")
	edit("")
	s := newSession(t, config)
	const use = "import \"example.com/m/p\"\np.N"
	s.expect(t, use, expectation{"error": "undefined: p.N"})
	edit("var N = 1")
	s.expect(t, use, expectation{"value": "1"})
	edit("var N = 20")
	s.expect(t, use, expectation{"value": "1", "stderr": "package example.com/m/p has changed"})
	s.expect(t, "%reset\n"+use, expectation{"value": "20"})
}

func TestInternalPackageOfTheUsersModule(t *testing.T) {
	t.Parallel()
	checkCase(t, `-- cell
import "study/internal/a/internal/b"
b.N
-- value
7
-- cell
import "internal/txtar"
-- error
internal to the standard library
-- cell
import "study/program"
-- error
it is a program, not a package
`, map[string]string{
		"go.mod":                     "module study\n",
		"internal/a/internal/b/b.go": "package b\n\nvar N = 7\n",
		"program/main.go":            "package main\n\nfunc main() {}\n",
	})
}

func TestModuleMadeWhileTheKernelRuns(t *testing.T) {
	t.Parallel()
	config := config(t)
	s := newSession(t, config)
	s.expect(t, "x := 1", nil)
	writeFile(t, filepath.Join(config.Dir, "p", "p.go"), "package p\nconst N = 2\n")
	s.expect(t, "!echo module example.com/m > go.mod\nimport \"example.com/m/p\"\nx + p.N", expectation{"value": "3"})
}
