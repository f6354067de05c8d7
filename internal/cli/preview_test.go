//go:build unix

package cli

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// inProject returns a command that runs in a new folder with the files.
func inProject(t *testing.T, files map[string]string, args ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), "tandem", args...) // TestMain puts it on PATH
	command.Dir = t.TempDir()
	for name, content := range files {
		saveFile(t, filepath.Join(command.Dir, name), content)
	}
	return command
}

func saveFile(t *testing.T, path, content string) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// previewPages starts a preview, and returns a function that fetches a page of it.
func previewPages(t *testing.T, command *exec.Cmd) func(page string) string {
	stdout, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	address := regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(line)
	return func(page string) string {
		response, err := http.Get(address + page)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		content, _ := io.ReadAll(response.Body)
		return string(content)
	}
}

// startPreview returns a function that waits until a page has some text.
func startPreview(t *testing.T, command *exec.Cmd) func(page, text string) {
	get := previewPages(t, command)
	return func(page, text string) {
		eventually(t, text, func() bool { return strings.Contains(get(page), text) })
	}
}

func TestPreviewOfABook(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	const theorem, cell = "\n::: {#thm-b}\nSo.\n:::\n", "\n```{go}\nn, _ := os.ReadFile(\"n.txt\")\n```\n\nIt is `{go} string(n)`.\n"
	command := inProject(t, map[string]string{
		"_quarto.yml": "book:\n  chapters: [index.md, b.md]\n", "index.md": "# A\n\nSee @thm-b and [data](n.txt).\n", "b.md": "# B\n" + theorem + cell, "n.txt": "41",
	}, "preview", ".")
	await := startPreview(t, command)
	defer func() { _, _ = command.Process.Signal(os.Interrupt), command.Wait() }()
	await("", "Theorem\u00a02.1")
	await("n.txt", "41")
	for _, edit := range [][4]string{
		{"b.md", "# B\n\nNew words.\n" + theorem + cell, "search-index.js", "New words."},
		{"b.md", "# B\n\n::: {#thm-a}\nFirst.\n:::\n" + theorem + cell, "index.html", "Theorem\u00a02.2"},
		{"n.txt", "42", "b.html", "It is 42."},
		{"_quarto.yml", "book:\n  chapters: [index.md, c.md, b.md]\n", "", "c.md: no such file"},
		{"c.md", "# Between\n", "b.html", "Between"},
		{"b.md", "# B\n" + theorem + "\n`{go} 6 * 9` now.\n", "b.html", "54 now."},
	} {
		saveFile(t, filepath.Join(command.Dir, edit[0]), edit[1])
		await(edit[2], edit[3])
	}
	await("", "Theorem\u00a03.1")
}

func TestPreviewFollowsALocalPackage(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	command := inProject(t, map[string]string{
		"go.mod":         "module example.org/study\n\ngo 1.26\n",
		"model/model.go": "package model\n\nconst Answer = 41\n",
		"paper/doc.md":   "```{go}\nimport \"example.org/study/model\"\n```\n\nIt is `{go} model.Answer`.\n",
	}, "preview", "paper/doc.md")
	awaitIn := startPreview(t, command)
	await := func(text string) { awaitIn("", text) }
	await("It is 41.")
	model := filepath.Join(command.Dir, "model", "model.go")
	saveFile(t, model, "package model\n\nconst Answer = unknown\n")
	await("undefined: unknown")
	saveFile(t, model, "package model\n\nconst Answer = 42\n")
	await("It is 42.")
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := command.Wait(); err != nil {
		t.Errorf("after Ctrl-C: %v", err)
	}
}

func TestCtrlCStopsARender(t *testing.T) {
	t.Parallel()
	command := inProject(t, map[string]string{
		"doc.md": "```{go}\nos.WriteFile(\"started\", nil, 0o644)\nfor {\n}\n```\n", "doc.html": "earlier",
	}, "render", "doc.md")
	var stderr strings.Builder
	command.Stderr = &stderr
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the cell to start", func() bool {
		_, err := os.Stat(filepath.Join(command.Dir, "started"))
		return err == nil
	})
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = command.Wait()
	page, _ := os.ReadFile(filepath.Join(command.Dir, "doc.html"))
	if command.ProcessState.ExitCode() != exitFault || !strings.HasPrefix(stderr.String(), "doc.md:2:1: interrupted") || string(page) != "earlier" {
		t.Errorf("%v with %q, and the page is %.20q", command.ProcessState, &stderr, page)
	}
}

func TestCtrlCWhileTheKernelIsInstalled(t *testing.T) {
	t.Parallel()
	command := inProject(t, map[string]string{"go": "#!/bin/sh\n: > \"$0.started\"\nexec sleep 60\n"}, "kernel", "install", "--prefix", ".")
	if err := os.Chmod(filepath.Join(command.Dir, "go"), 0o755); err != nil {
		t.Fatal(err)
	}
	var stderr strings.Builder
	command.Stderr, command.Env = &stderr, append(command.Environ(), "PATH="+command.Dir+":"+os.Getenv("PATH"))
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "go to start", func() bool {
		_, err := os.Stat(filepath.Join(command.Dir, "go.started"))
		return err == nil
	})
	if err := syscall.Kill(-command.Process.Pid, syscall.SIGINT); err != nil { // the group, as a terminal does
		t.Fatal(err)
	}
	if err := command.Wait(); err == nil || !strings.HasPrefix(stderr.String(), "interrupted; the kernel is installed") {
		t.Errorf("%v with %q", err, &stderr)
	}
}

func TestPreviewShowsOneEdition(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	const sheet = "# A\n\nAsked. [ANSWER, see [the key](key.csv)]{.content-visible when-profile=teacher}\n"
	files := map[string]string{
		"book/_quarto.yml": "book:\n  chapters: [index.md]\n", "book/_quarto-teacher.yml": "book:\n  chapters: [keys.md]\n",
		"book/index.md": sheet, "book/keys.md": "# ANSWER\n", "book/key.csv": "ANSWER", "sheet.md": sheet,
	}
	for target, pages := range map[string][]string{"book": {"", "search-index.js", "keys.html", "key.csv"}, "sheet.md": {""}} {
		for _, profile := range []string{"student", "teacher"} {
			command := inProject(t, files, "preview", target, "--profile", profile)
			get := previewPages(t, command)
			eventually(t, "the page", func() bool { return strings.Contains(get(""), "Asked.") })
			for _, page := range pages {
				if shown := strings.Contains(get(page), "ANSWER"); shown != (profile == "teacher") {
					t.Errorf("%s for the %s: /%s has the answer: %t", target, profile, page, shown)
				}
			}
			if strings.Contains(get("index.md")+get("keys.md"), "ANSWER") {
				t.Errorf("%s serves a source", target)
			}
			_, _ = command.Process.Signal(os.Interrupt), command.Wait()
		}
	}
}
