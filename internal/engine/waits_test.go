package engine

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tandem-notebook/tandem/pkg/progress"
)

func TestOnlyLongWaitsAreReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var w waits
		var heard []string
		w.report(func(u progress.Update) { heard = append(heard, map[bool]string{false: u.Label, true: "done"}[u.Done]) })
		quick := w.begin("quick")
		time.Sleep(longWait / 2)
		quick()
		outer := w.begin("outer")
		time.Sleep(longWait)
		inner := w.begin("inner")
		time.Sleep(longWait)
		inner()
		outer()
		w.quiet()
		defer w.begin("after the cell has started")()
		time.Sleep(2 * longWait)
		if want := []string{"outer", "inner", "done"}; !slices.Equal(heard, want) {
			t.Errorf("heard %q, want %q", heard, want)
		}
	})
}
