package table_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/tandem-notebook/tandem/pkg/table"
)

const benchmarkOutput = `goos: linux
pkg: example.com/a
cpu: Some CPU @ 2.00GHz
Benchmarking starts now
BenchmarkLock
BenchmarkLock/mutex/goroutines=1
    lock_test.go:12: a remark
BenchmarkLock/mutex/goroutines=1         	 1000000	      1052 ns/op	       0 B/op
BenchmarkLock/mutex/goroutines=16-8      	  500000	      0.2513 ns/op	      16 B/op
BenchmarkLarge-8   	--- SKIP: BenchmarkLarge-8
PASS
ok  	example.com/a	3.1s
pkg: example.com/b
BenchmarkCopy/procs=2/size=4KB-8         	     300	   4000000 ns/op	 262.14 MB/s
PASS
`

const benchmarkCSV = `name,goroutines,/procs,size,procs,iterations,ns/op,B/op,MB/s,pkg
Lock/mutex,1,,,1,1000000,1052,0,,example.com/a
Lock/mutex,16,,,8,500000,0.2513,16,,example.com/a
Copy,,2,4KB,8,300,4000000,,262.14,example.com/b
`

func TestBenchmarksAsPeopleSaveThem(t *testing.T) {
	powerShell := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(strings.ReplaceAll(benchmarkOutput, "\n", "\r\n"))) {
		powerShell = append(powerShell, byte(unit), byte(unit>>8))
	}
	for form, text := range map[string]string{
		"plain": benchmarkOutput, "PowerShell": string(powerShell), "indented": "  " + strings.ReplaceAll(benchmarkOutput, "\n", "\n  "),
	} {
		path := filepath.Join(t.TempDir(), "bench.txt")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := table.ReadBenchmarks(path)
		if err != nil {
			t.Fatalf("%s: %v", form, err)
		}
		if got.CSV() != benchmarkCSV || !strings.Contains(got.String(), "goos: linux; cpu: Some CPU @ 2.00GHz") {
			t.Errorf("%s:\n%s\n%v", form, got.CSV(), got)
		}
		if times, err := got.Where("goroutines", 16).Floats("ns/op"); err != nil || len(times) != 1 || times[0] != 0.2513 {
			t.Errorf("%s: the times of 16 goroutines are %v, %v", form, times, err)
		}
	}
}

func TestBenchmarkFaults(t *testing.T) {
	const good = "BenchmarkA-2 10 5 ns/op\n"
	for text, words := range map[string]string{
		"": "there are no results",
		`{"Action":"output","Output":"BenchmarkA-2 10 5 ns/op\n"}`: "without -json",
		good + "--- FAIL: BenchmarkB-2\n":                          "benchmarks:2: the run failed",
		good + "signal: interrupt\n":                               "benchmarks:2: the run failed or was stopped",
		good + "BenchmarkB-2 \thello\n 10 5 ns/op\n":               "benchmarks:2: parsing iteration count",
		good + "BenchmarkB-2 10 5":                                 "benchmarks:2: missing units",
		good + "BenchmarkB-2 10 5,5 ns/op":                         "benchmarks:2: parsing measurement",
		good + "BenchmarkB/n=1/n=2 10 5 ns/op":                     `benchmarks:2: the result has "n" twice`,
	} {
		if _, err := table.ParseBenchmarks(text); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%q: the error is %v, want %q", text, err, words)
		}
	}
}

func FuzzParseBenchmarks(f *testing.F) {
	f.Add(benchmarkOutput)
	f.Fuzz(func(t *testing.T, text string) {
		got, err := table.ParseBenchmarks(text)
		if err != nil {
			return
		}
		for _, name := range got.Names() {
			if cells, err := got.Strings(name); err != nil || len(cells) != got.Len() {
				t.Errorf("column %q has %d cells of %d: %v", name, len(cells), got.Len(), err)
			}
		}
		_ = got.HTML() + got.CSV() + got.String()
	})
}
