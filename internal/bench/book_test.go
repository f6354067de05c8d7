//go:build linux

package bench

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// chapterText has ten sections with a theorem and an equation each, and refers to the next chapter. With cells it has a plot too.
func chapterText(i, of int, cells bool) string {
	var text strings.Builder
	fmt.Fprintf(&text, "# Chapter %d\n\nSee @thm-%d-1.\n", i, i%of+1)
	for section := 1; section <= 10; section++ {
		text.WriteString(strings.Repeat(strings.ReplaceAll(prose, "Section #", "Section"), 3))
		fmt.Fprintf(&text, "\n::: {#thm-%d-%d}\nBy @eq-%[1]d-%[2]d,\n$$ B \\le \\min(n, m). $$ {#eq-%[1]d-%[2]d}\n:::\n", i, section)
	}
	if cells {
		fmt.Fprintf(&text, "\n```{go}\nfigure.Curves(\"n\", table.Range(1, 32), \"m\", []int{2, 2 + %d}, func(n, m int) float64 { return float64(min(n, m)) })\n```\n", i)
	}
	return text.String()
}

func saveBook(b *testing.B, chapters int, cells bool) (dir string) {
	dir = b.TempDir()
	settings := "project: {type: book}\nbook:\n  title: Notes\n  chapters:\n"
	for i := 1; i <= chapters; i++ {
		settings += fmt.Sprintf("    - %d.qmd\n", i)
		savePaper(b, filepath.Join(dir, fmt.Sprint(i, ".qmd")), chapterText(i, chapters, cells))
	}
	savePaper(b, filepath.Join(dir, "_quarto.yml"), settings)
	return dir
}

// bookCost gives the median wall seconds of three renders after one that warms the caches, and the processor seconds of that render.
func bookCost(b *testing.B, tandem string, chapters int, cells bool) (wall, processor float64) {
	dir := saveBook(b, chapters, cells)
	var costs [][2]float64
	for range 4 {
		render := exec.Command(tandem, "render", dir, "-o", b.TempDir())
		start := time.Now()
		if out, err := render.CombinedOutput(); err != nil || bytes.Count(out, []byte("wrote")) != chapters+1 {
			b.Fatalf("%v: %v\n%s", render, err, out)
		}
		costs = append(costs, [2]float64{time.Since(start).Seconds(), (render.ProcessState.UserTime() + render.ProcessState.SystemTime()).Seconds()})
	}
	slices.SortFunc(costs[1:], func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
	return costs[2][0], costs[2][1]
}

// The targets are at most 50 times the time of one chapter, and more than one core busy.
func BenchmarkBookOfFiftyChapters(b *testing.B) {
	tandem := testenv.Tandem(b)
	for name, cells := range map[string]bool{"prose": false, "cells": true} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				one, oneProcessor := bookCost(b, tandem, 1, cells)
				all, allProcessor := bookCost(b, tandem, 50, cells)
				b.ReportMetric(all, "s")
				b.ReportMetric(all/one, "x-one")
				b.ReportMetric(allProcessor/oneProcessor, "x-one-cpu")
				b.ReportMetric(allProcessor/all, "cores")
			}
		})
	}
}

// The target is 200 ms from saving a chapter to having its new page, by the steps that a browser takes.
func BenchmarkBookPreviewAfterAProseEdit(b *testing.B) {
	const chapters, edited = 50, 25
	dir := saveBook(b, chapters, true)
	await := previewing(b, dir, fmt.Sprint(edited, ".html"))
	await("</svg>")
	timeEdits(b, filepath.Join(dir, fmt.Sprint(edited, ".qmd")), chapterText(edited, chapters, true), await)
}

// previewing starts a preview, and returns a function that waits until one of its pages has some words.
func previewing(b *testing.B, path, page string) func(words string) {
	server := exec.Command(testenv.Tandem(b), "preview", path)
	stdout, _ := server.StdoutPipe()
	if err := server.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() {
		_ = server.Process.Signal(os.Interrupt)
		_ = server.Wait()
	})
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	address := regexp.MustCompile(`http://\S+`).FindString(line)
	client := http.Client{Timeout: 10 * time.Minute}
	get := func(path string) io.ReadCloser {
		response, err := client.Get(address + path)
		if err != nil {
			b.Fatal(err)
		}
		return response.Body
	}
	stream := get("events")
	b.Cleanup(func() { stream.Close() })
	events := bufio.NewScanner(stream)
	return func(words string) {
		for events.Scan() {
			if strings.Contains(events.Text(), `"running": false`) {
				body := get(page)
				text, _ := io.ReadAll(body)
				if body.Close(); bytes.Contains(text, []byte(words)) {
					return
				}
			}
		}
		b.Fatalf("the page never had %q: %v", words, events.Err())
	}
}

// timeEdits adds a paragraph to a file again and again, and reports how long each takes to show.
func timeEdits(b *testing.B, path, text string, await func(words string)) {
	var milliseconds []float64
	for b.Loop() {
		for range 21 {
			start := time.Now()
			words := fmt.Sprint("Edited at ", start.UnixNano())
			savePaper(b, path, text+"\n"+words+"\n")
			await(words)
			milliseconds = append(milliseconds, 1e3*time.Since(start).Seconds())
		}
	}
	slices.Sort(milliseconds)
	b.ReportMetric(milliseconds[len(milliseconds)/2], "ms-median")
	b.ReportMetric(milliseconds[len(milliseconds)-1], "ms-worst")
}
