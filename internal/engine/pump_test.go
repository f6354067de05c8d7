package engine

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// A dying worker may pause for any time, and a child of its may hold the pipes open.
func TestPumpWaitsForACrashAndNotForAChild(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		marker := []byte("\xffMARKER")
		stdout, toStdout := io.Pipe()
		stderr, toStderr := io.Pipe()
		const crash = "runtime: goroutine stack exceeds 1-byte limit\nruntime: sp=0x1\nfatal error: stack overflow\n"
		go func() {
			_, _ = io.WriteString(toStderr, "first, panic: mine\n"+crash)
			time.Sleep(time.Hour)
			_, _ = io.WriteString(toStderr, "\ngoroutine 1 [running]:\n")
			_, _ = io.WriteString(toStdout, "last")
			_, _ = wire.WriteEnd(toStderr, marker), wire.WriteEnd(toStdout, marker)
		}()
		var got string
		held := pump(stdout, stderr, marker, func(_ Kind, text string) { got += text }, func() {}, nil)
		own, report := splitCrash(held, 2)
		if got != "first, last" || own != "panic: mine\n" || !strings.HasPrefix(report, crash) {
			t.Errorf("got %q, then %q, and the report %q", got, own, report)
		}
	})
}
