package readable

import (
	"container/list"
	"errors"
	"html"
	"math/big"
	"regexp"
	"strings"
	"testing"
	"time"
)

type Job struct {
	Name string
	Next *Job
	wait time.Duration
}

type angry struct{}

func (angry) String() string { panic("no") }

var tag = regexp.MustCompile(`<[^>]*>`)

// seen is the text that a reader sees with everything unfolded.
func seen(value any, busy bool) string {
	text := html.UnescapeString(tag.ReplaceAllString(HTML(value, func() bool { return busy }), ""))
	return strings.ReplaceAll(text, "readable.", "")
}

func TestValuesReadLikeGo(t *testing.T) {
	ring, loop, seven := &Job{Name: "r"}, []any{nil}, 7
	ring.Next, loop[0] = ring, loop
	for _, c := range []struct {
		value any
		want  string
	}{
		{Job{Name: "a b", wait: time.Second}, `Job{Name: "a b", Next: nil, wait: 1s}`},
		{ring, `&Job{Name: "r", Next: ↻ *Job above, wait: 0s}`},
		{loop, `[]any{↻ []any above}`},
		{[]string{"", "<b>&"}, `[]string{"", "<b>&"}`},
		{map[int][]bool{10: {true}, 9: nil}, `map[int][]bool{9: nil, 10: {true}}`},
		{map[[2]int]string{{1, 2}: "x"}, `map[[2]int]string{{1, 2}: "x"}`},
		{[]any{1.5, nil, errors.New("bad"), big.NewRat(1, 3), []int(nil)}, `[]any{1.5, nil, bad, 1/3, []int(nil)}`},
		{struct{ n big.Int }{*big.NewInt(5)}, `struct{n: 5}`},
		{&seven, `&7`},
		{[]byte("hi\n"), `[]byte("hi\n")`},
		{[]byte{0, 255}, `[]byte{0, 255}`},
		{new(big.Int).Lsh(big.NewInt(-1), 64), `-18446744073709551616 20 digits`},
		{[]angry{{}}, `[]angry{%!v(PANIC=String method: no)}`},
		{*big.NewInt(5), "5"}, {*big.NewRat(1, 3), "1/3"},
		{3, ""}, {"text", ""}, {nil, ""}, {time.Time{}, ""}, {errors.New("bad"), ""}, {big.NewInt(12), ""},
	} {
		if got := seen(c.value, false); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestWhatIsNotRead(t *testing.T) {
	type server struct{ Open map[string]int }
	held := []*server{{map[string]int{"a": 1}}}
	if idle, busy := seen(held, false), seen(held, true); !strings.Contains(idle, `"a": 1`) || strings.Contains(busy, `"a"`) {
		t.Errorf("a map behind a pointer shows as %s, and as %s while goroutines run", idle, busy)
	}
	private := list.New()
	private.PushBack("secret")
	if got := seen(private, false); strings.Contains(got, "secret") || !strings.Contains(got, "len: 1") {
		t.Errorf("a library's own pointers were followed: %s", got)
	}
}

func TestHugeValuesAreBounded(t *testing.T) {
	type Tree struct{ Left, Right *Tree }
	type Wide struct{ A, B, C, D, E, F, G, H any }
	var tree *Tree
	var wide, nested, pointer any
	for range 10_000 { // shared, so that each has more paths than could ever be walked
		inner := pointer
		tree, wide, nested, pointer = &Tree{tree, tree}, Wide{wide, wide, wide, wide, wide, wide, wide, wide}, []any{nested, nested}, &inner
	}
	large, texts := map[int]int{}, make([]string, 5000)
	for i := range 100_000 {
		large[i], texts[i%len(texts)] = i, texts[0]
		if i == 0 {
			texts[0] = strings.Repeat("é", 1e6)
		}
	}
	for i, value := range []any{tree, wide, nested, pointer, large, texts, make([][1000]int, 1000), make([]byte, 1e7), map[any]int{[5000]int{}: 2}} {
		markup := HTML(value, func() bool { return false })
		if len(markup) > 1<<20 || !strings.Contains(markup, "…") {
			t.Errorf("value %d gives %d bytes, and has … is %v", i, len(markup), strings.Contains(markup, "…"))
		}
	}
	if got := seen(large, false); !strings.Contains(got, "len 100000") || !strings.HasSuffix(got, "999: 999, … 99000 more") {
		t.Errorf("a large map ends in %s", got[len(got)-40:])
	}
}
