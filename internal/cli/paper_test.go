package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// Without TeX the page is printed. Its prose must keep its size beside a table that is far too wide, which must keep its columns.
func TestPDFWithoutTeX(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	browser, pdftotext := testenv.Program(t, "chromium", "chromium-browser", "google-chrome"), testenv.Program(t, "pdftotext")
	dir := t.TempDir()
	var heads, cells []string
	for i := range 24 {
		heads, cells = append(heads, fmt.Sprint("c", i)), append(cells, fmt.Sprintf("%d.1234", 100+i))
	}
	for name, content := range map[string]string{
		"chromium": fmt.Sprintf("#!/bin/sh\nPATH='%s' exec '%s' \"$@\"\n", os.Getenv("PATH"), browser),
		"plain.md": "Ordinary prose.",
		"wide.md":  "Ordinary prose.\n\n" + strings.Join(heads, "|") + "\n" + strings.Repeat("-|", 24) + "\n" + strings.Join(cells, "|"),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir)
	var messages bytes.Buffer
	if err := (&renderCommand{Paths: []string{dir}, To: "pdf"}).Run(&environment{ctx: t.Context(), stdout: io.Discard, stderr: &messages}); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(messages.String(), "the HTML page is printed with chromium") {
		t.Errorf("it says %q", messages.String())
	}
	words := func(name string) string {
		boxes, err := exec.Command(pdftotext, "-bbox", filepath.Join(dir, name), "-").Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(boxes)
	}
	plain, wide := words("plain.pdf"), words("wide.pdf")
	if box := regexp.MustCompile(`<word.*>Ordinary<`); box.FindString(plain) == "" || box.FindString(plain) != box.FindString(wide) {
		t.Errorf("the prose is %s, and beside the table %s", box.FindString(plain), box.FindString(wide))
	}
	for _, cell := range cells {
		if !strings.Contains(wide, ">"+cell+"<") {
			t.Errorf("%s is lost", cell)
		}
	}
}
