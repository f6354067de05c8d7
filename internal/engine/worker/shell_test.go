package worker

import (
	"strings"
	"testing"
)

func TestShellGetsQuotesAsTyped(t *testing.T) {
	out, err := shellCommand(t.Context(), `go list -f "{{.Name}} & {{.Standard}}" "errors"`).CombinedOutput()
	if got := strings.TrimSpace(string(out)); err != nil || got != "errors & true" {
		t.Errorf("got %q, %v", got, err)
	}
}
