package toolchain

import (
	"strings"
	"testing"
)

func TestAWaitNamesWhatTheUserKnows(t *testing.T) {
	for paths, want := range map[string]string{
		"@/internal/engine/live context runtime/cgo":           "Go's runtime and Tandem's",
		"@/pkg/queue @/pkg/internal/host net/http @/pkg/queue": "net/http, queue",
		"e d c b a": "a, b, c, 2 more",
	} {
		if got := describePaths("compiling", strings.Fields(strings.ReplaceAll(paths, "@", Module))); got != "compiling "+want+" for the first time" {
			t.Errorf("%s: got %q, want it to name %s", paths, got, want)
		}
	}
}
