package report

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

var (
	cacheEdits = flag.Int("cache.edits", 4, "how many times TestCachedPageEqualsTheFreshOne edits its document")
	cacheSeed  = flag.Uint64("cache.seed", 1, "the seed of those edits")
)

// In this code # is a digit that edits change, and @ the number of a part of the document. The parts share nothing but params.
const cacheSetUp = `type item@ struct { n int; next *item@; tags map[string]int }
func (i item@) String() string { return fmt.Sprint("item", i.n + #) }
func (i *item@) bump() { i.n += # }
const k@ = #
var total@ int
func grow@(n int) int { total@++; return n * k@ + # }
a@ := []int{#, 2, 3, 4}
b@, m@ := a@[1:3], map[string]int{"x": #}
p@ := &item@{n: #, tags: m@}
q@, at@ := p@, &a@[2]
var box@ any = p@
f@ := func(n int) int { return n + total@ + # }
random@ := rand.New(rand.NewPCG(#, 1))`

var cacheStatements = []string{
	`a@[1] += #`, `b@[0] = grow@(b@[1])`, `b@ = append(b@, #)`, `b@ = slices.Clone(b@)`, `a@, b@ = b@, a@`, `*at@ += #`, `at@ = &q@.n`, `at@ = &total@`,
	`m@["k#"] += a@[0]`, `delete(p@.tags, "x")`, `m@ = maps.Clone(m@)`, `q@.bump()`, `q@ = &item@{n: #, next: p@, tags: m@}`, `p@.next = q@`,
	`box@ = *q@`, `box@ = b@`, `total@ = f@(#)`, `total@ += params.N`, `a@[0] = random@.IntN(100)`, `total@ := #`, `f@ = func(n int) int { return n * # }`,
	`p@.n = len(must(os.ReadFile("data@.txt")))`, `fmt.Println(box@)`, `fmt.Println(b@, total@)`, `Display(table.New("n").Add(q@.n))`,
	`Display(figure.Curves("n", []int{1, 2}, "m", []int{#}, func(n, m int) float64 { return float64(n * m * total@) }))`,
	`Display(claim.Printed("k", k@ * 0.0 + 1, "1", "the source #"))`,
	`func grow@(n int) int { return n - # }`, `const k@ = #`, `func (i item@) Size#() int { return i.n }`,
}

const cacheReport = `fmt.Println(a@, b@, m@, p@, q@, p@.next, p@.tags, *at@, box@, total@, f@(1), random@.IntN(100))`

// cacheModule has what the scenes import.
var cacheModule = fstest.MapFS{
	"go.mod": {Data: []byte("module example.com/paper\n\ngo 1.26\n")},
	"local/local.go": {Data: []byte(`package local
import "fmt"
var First, Second = fmt.Errorf("fault %d", 1), fmt.Errorf("fault %d", 1)
func Rescue() { recover() }`)},
	"local/state/state.go": {Data: []byte(`package state
import "regexp"
var total, Pattern = 0, regexp.MustCompile("a+?")
func Add(n int) { total += n }
func Total() int { return total }`)},
}

var (
	sceneCell = regexp.MustCompile(`(?m)^([+-]) (.*(?:\n .*)*)`)
	choice    = regexp.MustCompile(`«([^|»]*)\|([^»]*)»`)
)

// editedPaper is a document in parts, each a list of blocks.
type editedPaper struct {
	random *rand.Rand
	dir    string
	param  int
	parts  [][]string
	scenes string
}

func (p *editedPaper) fill(code string, part int) string {
	code = regexp.MustCompile("#").ReplaceAllStringFunc(code, func(string) string { return fmt.Sprint(1 + p.random.IntN(3)) })
	return strings.ReplaceAll(code, "@", string(rune('A'+part)))
}

func (p *editedPaper) cell(part int) string {
	lines := []string{fmt.Sprint("//| cache: ", p.random.IntN(4) > 0)}
	for _, i := range p.random.Perm(len(cacheStatements))[:1+p.random.IntN(3)] {
		lines = append(lines, p.fill(cacheStatements[i], part))
	}
	return "```{go}\n" + strings.Join(lines, "\n") + "\n_ = 0\n```"
}

func (p *editedPaper) writeData(t *testing.T, part int) {
	if err := os.WriteFile(filepath.Join(p.dir, p.fill("data@.txt", part)), make([]byte, p.random.IntN(9)), 0o666); err != nil {
		t.Fatal(err)
	}
}

var editable = regexp.MustCompile(`\b[123]\b`)

func (p *editedPaper) edit(t *testing.T, part int) {
	blocks := p.parts[part]
	i := 1 + p.random.IntN(len(blocks)-1)
	switch p.random.IntN(7) {
	case 0:
		blocks = slices.Insert(blocks, i, p.cell(part))
	case 1:
		blocks = slices.Insert(blocks, i, p.fill("Prose, with `{go} total@ + #`.", part))
	case 2:
		blocks = append(slices.Delete(blocks, i, i+1), p.cell(part))
	case 3:
		blocks[i], blocks[1] = blocks[1], blocks[i]
	case 4:
		p.writeData(t, part)
	case 5:
		// The same code with other digits differs in only a few of them.
		lines, other := strings.Split(blocks[0], "\n"), strings.Split(p.fill(cacheSetUp, part), "\n")
		line := p.random.IntN(len(other))
		lines[1+line] = other[line]
		blocks[0] = strings.Join(lines, "\n")
	default:
		blocks[i] = editable.ReplaceAllString(blocks[i], "1")
	}
	p.parts[part] = blocks
}

// text puts the scenes in anew at each call.
func (p *editedPaper) text() string {
	var blocks []string
	for part, own := range p.parts {
		blocks = append(append(blocks, own...), "```{go}\n"+p.fill(cacheReport, part)+"\n```")
	}
	scenes := choice.ReplaceAllStringFunc(p.scenes, func(sides string) string { return choice.FindStringSubmatch(sides)[1+p.random.IntN(2)] })
	cells := sceneCell.FindAllStringSubmatch(scenes, -1)
	text := fmt.Sprintf("---\nparams: {N: %d}\nexecute: {cache: true}\n---", p.param)
	for len(blocks)+len(cells) > 0 {
		if p.random.IntN(len(blocks)+len(cells)) < len(blocks) {
			text, blocks = text+"\n\n"+blocks[0], blocks[1:]
		} else {
			text, cells = text+fmt.Sprintf("\n\n```{go}\n//| cache: %t\n%s\n```", cells[0][1] == "+", cells[0][2]), cells[1:]
		}
	}
	return text
}

var cachedLine = regexp.MustCompile(`<dt>Cached cells</dt>.*\n`)

func TestCachedPageEqualsTheFreshOne(t *testing.T) {
	testenv.Slow(t)
	p := &editedPaper{random: rand.New(rand.NewPCG(*cacheSeed, 0)), dir: t.TempDir(), parts: make([][]string, 5)}
	scenes, err := os.ReadFile("testdata/cache-scenes.txt")
	if err := errors.Join(err, os.CopyFS(p.dir, cacheModule)); err != nil {
		t.Fatal(err)
	}
	p.scenes = string(scenes)
	for part := range p.parts {
		p.writeData(t, part)
		p.parts[part] = []string{"```{go}\n" + p.fill(cacheSetUp, part) + "\n```"}
		for range 5 {
			p.parts[part] = append(p.parts[part], p.cell(part))
		}
	}
	store := t.TempDir()
	render := func(text string, noCache bool) string {
		d := Parse(filepath.Join(p.dir, "paper.md"), text)
		execution, err := d.Execute(t.Context(), engine.Config{Source: testenv.Source(), CacheDir: store, NoCache: noCache})
		if err != nil {
			t.Fatal(err)
		}
		page, err := d.Page(execution, "test")
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		return string(page.HTML)
	}
	render(p.text(), false)
	hits := 0
	for round := range *cacheEdits {
		for part := range p.parts {
			p.edit(t, part)
		}
		p.param += p.random.IntN(4) / 3
		text := p.text()
		cached := render(text, false)
		hits += strings.Count(cachedLine.FindString(cached), "paper.md:")
		if diff := cmp.Diff(render(text, true), cachedLine.ReplaceAllString(cached, "")); diff != "" {
			t.Fatalf("after %d edits (-fresh +cached):\n%s\n%s", round+1, diff, text)
		}
	}
	if t.Logf("%d cells came from the cache", hits); hits < 20**cacheEdits {
		t.Error("that is too few to show anything")
	}
}
