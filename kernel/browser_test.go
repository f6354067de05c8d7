package kernel_test

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/internal/testenv/browser"
)

const emptyNotebook = `{"nbformat": 4, "nbformat_minor": 4,
 "metadata": {"kernelspec": {"name": "tandem", "display_name": "Go (Tandem)", "language": "go"}},
 "cells": [{"cell_type": "code", "execution_count": null, "metadata": {}, "outputs": [], "source": []}]}`

// serveNotebook starts Jupyter Notebook on loopback, and returns the address of an empty notebook.
func serveNotebook(t *testing.T) string {
	python, dir, token := testenv.Python(t, "notebook.notebookapp"), t.TempDir(), rand.Text()
	if err := os.WriteFile(filepath.Join(dir, "a.ipynb"), []byte(emptyNotebook), 0o644); err != nil {
		t.Fatal(err)
	}
	return serveJupyter(t, python, "notebook", "--notebook-dir="+dir, "--NotebookApp.token="+token) + "notebooks/a.ipynb?token=" + token
}

// serveJupyter starts one of Jupyter's servers on loopback, and returns its address.
func serveJupyter(t *testing.T, python, module string, options ...string) string {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := free.Addr().(*net.TCPAddr)
	free.Close()
	server := exec.Command(python, append([]string{"-m", module, "--no-browser", "--allow-root", "--ip=127.0.0.1", fmt.Sprint("--port=", address.Port)}, options...)...)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = server.Process.Signal(syscall.SIGTERM)
		_ = server.Wait()
	})
	for range 1200 {
		if conn, err := net.Dial("tcp", address.String()); err == nil {
			conn.Close()
			return fmt.Sprintf("http://%s/", address)
		}
		time.Sleep(100 * time.Millisecond)
	}
	t.Fatalf("%s did not start", module)
	return ""
}

func testBrowser(t *testing.T) {
	url := serveNotebook(t)
	until := func(condition string) chromedp.Action[chromedp.Void] {
		return chromedp.Poll[chromedp.Void](condition, chromedp.WithPollingTimeout(2*time.Minute), chromedp.WithPollingInterval(50*time.Millisecond))
	}
	output := func(text string) chromedp.Action[chromedp.Void] {
		return until(fmt.Sprintf(`[...document.querySelectorAll(".output_subarea")].some(e => e.textContent.includes(%q))`, text))
	}
	typeCell := func(code string) chromedp.Action[chromedp.Void] {
		return chromedp.Steps(
			chromedp.Click(".cell:last-child .CodeMirror"),
			chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
				_, err := chromedp.Call(ctx, input.InsertText, input.InsertTextParams{Text: code})
				return err
			}),
			until(fmt.Sprintf(`Jupyter.notebook.get_selected_cell().get_text() == %q`, code)),
			chromedp.Click(`[data-jupyter-action="jupyter-notebook:run-cell-and-select-next"]`),
		)
	}
	ctx := browser.Start(t)
	err := chromedp.Do(ctx,
		chromedp.EmulateViewport(1100, 1100),
		chromedp.Navigate(url),
		until(`window.Jupyter?.notebook?.kernel?.info_reply?.status == "ok"`),
		typeCell(`s := must(crossbar.System{Processors: 4, Modules: 4}.Solve(ctx)); s`),
		output("2.62"),
		typeCell(`figure.Curve("cycles", table.Range(1, 8), "accesses", func(c int) float64 { return float64(c) * s.Bandwidth })`),
		until(`document.querySelector(".output_svg svg, .output_svg img")?.getBoundingClientRect().height > 100`),
		typeCell(`fmt.Println("spin" + "ning"); for {}`),
		output("spinning"),
		chromedp.Click(`[data-jupyter-action="jupyter-notebook:interrupt-kernel"]`),
		output("In[3]:1: interrupted"),
		typeCell(`math.Round(s.Bandwidth * 124)`),
		output("325"),
	)
	if err != nil {
		t.Error(err)
	}
	screenshot, err := chromedp.Run(ctx, chromedp.CaptureScreenshot())
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(t.ArtifactDir(), "notebook.png"), screenshot, 0o644); err != nil {
		t.Error(err)
	}
}
