package wire

import (
	"slices"
	"strings"
	"testing"
)

const trace = "goroutine 7 [running]:\nmain.(*t).m(0x1, {0x2, 0x3})\n\tC:/a b/In[1]:12 +0x1d\n...3 frames elided...\n" +
	"main.f[...](...)\n\tf.md:3\ncreated by main.g in goroutine 1\n\tg.go:5 +0x2\n"

func TestFrames(t *testing.T) {
	want := []Frame{{"main.(*t).m", "C:/a b/In[1]", 12, false}, {"main.f[...]", "f.md", 3, false}, {"main.g", "g.go", 5, true}}
	if got := Frames(trace); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzStack(f *testing.F) {
	f.Add(trace)
	f.Fuzz(func(t *testing.T, stack string) {
		for _, frame := range Frames(stack) {
			if !strings.Contains(stack, "\t"+frame.File+":") || !strings.Contains(stack, frame.Function) {
				t.Errorf("%v is not in the trace", frame)
			}
		}
	})
}
