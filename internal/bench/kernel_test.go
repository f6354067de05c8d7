package bench

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// notebook is the kernel behind Jupyter's own client.
type notebook struct {
	b        *testing.B
	temp     string
	requests *json.Encoder
	answers  *json.Decoder
}

type kernelAnswer struct {
	Seconds     float64
	Text, Error string
}

func openNotebook(b *testing.B, env ...string) *notebook {
	python := testenv.Python(b, "jupyter_client")
	b.Setenv("JUPYTER_DATA_DIR", b.TempDir())
	if out, err := exec.Command(testenv.Tandem(b), "kernel", "install", "--all").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	script, _ := filepath.Abs(filepath.Join("testdata", "client.py"))
	client, temp := exec.Command(python, script), b.TempDir()
	client.Dir, client.Stderr = b.TempDir(), os.Stderr
	client.Env = slices.Concat(client.Environ(), env, []string{"TMPDIR=" + temp})
	stdin, _ := client.StdinPipe()
	stdout, _ := client.StdoutPipe()
	if err := client.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() {
		stdin.Close()
		_ = client.Wait()
	})
	return &notebook{b, temp, json.NewEncoder(stdin), json.NewDecoder(stdout)}
}

func (n *notebook) ask(kind, code string) (answer kernelAnswer) {
	n.b.Helper()
	if err := errors.Join(n.requests.Encode([]string{kind, code}), n.answers.Decode(&answer)); err != nil || answer.Error != "" && kind != "interrupt" {
		n.b.Fatalf("%s: %v %s", code, err, answer.Error)
	}
	return answer
}

func (n *notebook) execute(format string, args ...any) kernelAnswer {
	n.b.Helper()
	return n.ask("execute", fmt.Sprintf(format, args...))
}

// goBuild times the go command on a main package with the given body, and returns its output file.
func goBuild(b *testing.B, imports, body string, flags ...string) (seconds float64, out string) {
	dir := b.TempDir()
	for name, text := range map[string]string{"go.mod": "module bare\n\ngo 1.26\n", "main.go": "package main\nimport (" + imports + ")\n" + body} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			b.Fatal(err)
		}
	}
	out = filepath.Join(dir, "out")
	build := exec.Command("go", append(append([]string{"build"}, flags...), "-o", out)...)
	build.Dir = dir
	start := time.Now()
	if text, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, text)
	}
	return time.Since(start).Seconds(), out
}

func middle(seconds []float64) float64 { return slices.Sorted(slices.Values(seconds))[len(seconds)/2] }

// BenchmarkCell300 compares the cells around the 300th with those around the 10th.
func BenchmarkCell300(b *testing.B) {
	for _, chain := range []struct{ name, first, next string }{
		{"values", "x0 := 0; func f0() int { return 0 }", "x%d := x%d + 1; func f%[1]d() int { return f%[2]d() + x%[1]d }; fmt.Println(f%[1]d())"},
		{"types", "type t0 struct{ n int }; func f0() (t t0) { return t }",
			"type t%d struct{ n int; before *t%d }; func f%[1]d() t%[1]d { t := f%[2]d(); return t%[1]d{t.n + 1, &t} }; fmt.Println(f%[1]d().n)"},
	} {
		b.Run(chain.name, func(b *testing.B) {
			const cells, around = 305, 5
			n := openNotebook(b)
			n.execute("%s", chain.first)
			memoryBefore, diskBefore := n.footprint()
			seconds := []float64{0}
			for i := 1; i <= cells; i++ {
				seconds = append(seconds, n.execute(chain.next, i, i-1).Seconds)
			}
			memory, disk := n.footprint()
			b.ReportMetric(middle(seconds[300-around:300+around+1])/middle(seconds[10-around:10+around+1]), "300th/10th")
			b.ReportMetric((memory-memoryBefore)/cells/1e6, "MB-memory/cell")
			b.ReportMetric((disk-diskBefore)/cells/1e6, "MB-disk/cell")
		})
	}
}

// footprint is the resident memory of the kernel and its worker, and the size
// of their files, with the plugins that are deleted but still loaded. It needs Linux.
func (n *notebook) footprint() (memory, disk float64) {
	fields := strings.Fields(n.execute(`fmt.Println(os.Getpid(), os.Getppid())`).Text)
	for _, pid := range fields {
		var size, resident float64
		text, _ := os.ReadFile("/proc/" + pid + "/statm")
		_, _ = fmt.Sscan(string(text), &size, &resident)
		memory += resident * float64(os.Getpagesize())
	}
	maps, _ := os.ReadFile("/proc/" + fields[0] + "/maps")
	for line := range strings.Lines(string(maps)) {
		var from, to uint64
		if _, err := fmt.Sscanf(line, "%x-%x", &from, &to); err == nil && strings.Contains(line, ".so (deleted)") {
			disk += float64(to - from)
		}
	}
	return memory, disk + sizeOf(n.temp)
}

func sizeOf(dir string) (size float64) {
	_ = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil {
			size += float64(info.Size())
		}
		return err
	})
	return size
}

// BenchmarkKernelAnswers reports the slowest of several answers, the first one included.
func BenchmarkKernelAnswers(b *testing.B) {
	n := openNotebook(b)
	slowest := func(kind string, codes ...string) {
		var seconds []float64
		for _, code := range codes {
			seconds = append(seconds, n.ask(kind, code).Seconds)
		}
		b.ReportMetric(1000*slices.Max(seconds), kind+"-ms")
	}
	slowest("kernel_info", "", "", "")
	n.execute("s := must(crossbar.System{Processors: 4, Modules: 4}.Solve(ctx))")
	slowest("complete", "s.Ba", "fmt.Pr", "mat.NewD", "http.", "plotter.New", "machine.", "x")
	slowest("interrupt", "println(); for {}", "println(); time.Sleep(time.Hour)", "println(); <-make(chan int)",
		"println(); crossbar.System{Processors: 64, Modules: 64}.Solve(ctx)", "println(); var m sync.Mutex; m.Lock(); m.Lock()")
}
