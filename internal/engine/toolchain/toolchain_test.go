package toolchain

import (
	"os/exec"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

func TestOutputIsReadToItsEndHoweverLate(t *testing.T) {
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "sh"), "-c", "printf a; (sleep 1.2; printf b) &")
	if out, err := output(t.Context(), cmd); string(out) != "ab" || err != nil {
		t.Errorf("got %q, %v", out, err)
	}
}
