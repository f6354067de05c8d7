//go:build unix

package engine

import (
	"io"
	"os"
	"strings"
	"testing"
)

func TestAFinishedPipeGivesAllThatWasWritten(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	defer w.Close() // as a child of the worker would, it stays open
	want := strings.Repeat("last words\n", 1000)
	if _, err := w.WriteString(want); err != nil {
		t.Fatal(err)
	}
	pipe := &outputPipe{file: r}
	pipe.finish()
	if got, err := io.ReadAll(pipe); string(got) != want || err != nil {
		t.Errorf("got %d of %d bytes, and %v", len(got), len(want), err)
	}
}
