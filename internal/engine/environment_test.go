//go:build unix

package engine_test

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

func findGo(t *testing.T) *toolchain.Go {
	t.Helper()
	g, err := toolchain.Find(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func mustDo(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("compiles for long")
	}
}

func wantRefusal(t *testing.T, config engine.Config, want ...string) {
	t.Helper()
	_, err := engine.Run(t.Context(), config, []engine.Cell{cell("1")})
	for _, words := range want {
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want an error with %q", err, words)
		}
	}
}

// borrowCache sets GOCACHE to a folder of links into the real cache, which can be emptied at no cost to that.
func borrowCache(t *testing.T) (dir string) {
	dir, shared := t.TempDir(), findGo(t).GOCACHE
	for i := range 256 {
		name := fmt.Sprintf("%02x", i)
		mustDo(t, os.Symlink(filepath.Join(shared, name), filepath.Join(dir, name)))
	}
	t.Setenv("GOCACHE", dir)
	return dir
}

func TestVariablesOutliveEveryFile(t *testing.T) {
	slow(t)
	goCache, ownCache, temp := borrowCache(t), t.TempDir(), t.TempDir()
	t.Setenv("TANDEM_CACHE", ownCache)
	t.Setenv("GOTMPDIR", temp)
	config := config(t)
	writeFile(t, filepath.Join(config.Dir, "go.mod"), "module example.com/m\n")
	writeFile(t, filepath.Join(config.Dir, "p", "p.go"), "package p\nvar N = 1\n")
	s := newSession(t, config)
	s.expect(t, "import \"example.com/m/p\"\ntype pair[T any] struct{ a, b T }\nx := pair[int]{p.N, 2}", nil)
	s.expect(t, "type named struct{ pair[int] }\nfunc (n named) String() string { return fmt.Sprint(n.a + n.b) }\ny := named{x}", nil)
	// Nothing could compile the loaded p again.
	writeFile(t, filepath.Join(config.Dir, "p", "p.go"), "package p\nvar N = 20\n")
	s.expect(t, "p.N", expectation{"value": "1", "stderr": "has changed"})

	const use = "fmt.Sprint(y, named{pair[int]{p.N, x.b + 1}})"
	clearFiles := func() error { // as a cleaner does that goes by age
		return filepath.WalkDir(temp, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			return os.Remove(path)
		})
	}
	for _, lose := range []func() error{
		func() error { return os.RemoveAll(temp) },
		func() error { return os.RemoveAll(goCache) },
		clearFiles,
		func() error { return os.RemoveAll(ownCache) },
	} {
		mustDo(t, lose())
		s.expect(t, use, expectation{"value": "3 4"})
	}
	s.expect(t, "list.New().PushBack(x.b).Value", expectation{"value": "2"}) // a new import, whose runtime is compiled again
	s.expect(t, "%reset\nimport \"example.com/m/p\"\np.N", expectation{"value": "20"})
	s.Close()
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestCellsMarkTheirLibrariesAsUsed(t *testing.T) {
	t.Parallel()
	config := config(t)
	writeFile(t, filepath.Join(config.Dir, "go.mod"), "module example.com/m\n")
	writeFile(t, filepath.Join(config.Dir, "p", "p.go"), "package p\nvar N = 1\n")
	s := newSession(t, config)
	s.expect(t, "import \"example.com/m/p\"\np.N", expectation{"value": "1"})
	archive, old := s.Archive("example.com/m/p"), time.Now().Add(-4*24*time.Hour)
	mustDo(t, os.Chtimes(archive, old, old))
	s.expect(t, "p.N", expectation{"value": "1"})
	if info, err := os.Stat(archive); err != nil || info.ModTime().Before(old.Add(24*time.Hour)) {
		t.Errorf("Go would trim %s tomorrow (%v)", archive, err)
	}
}

func TestGOTMPDIRComesBeforeTMPDIR(t *testing.T) {
	config, temp := config(t), t.TempDir()
	t.Setenv("TMPDIR", filepath.Join(temp, "absent"))
	t.Setenv("GOTMPDIR", "")
	wantRefusal(t, config, "set GOTMPDIR")
	t.Setenv("GOTMPDIR", temp)
	where := fmt.Sprintf("strings.HasPrefix(must(os.Executable()), %q)", temp)
	expectation{"value": "true"}.check(t, "a document", mustRun(t, config, cell(where)).Results[0])
	newSession(t, config).expect(t, "1 + 1", expectation{"value": "2"})
}

func TestSettingsThatCannotWork(t *testing.T) {
	t.Setenv("GOFLAGS", "-modfile=other.mod")
	wantRefusal(t, config(t), "-modfile")
	t.Setenv("PATH", t.TempDir())
	wantRefusal(t, config(t), "no go on PATH", "go.dev/dl")
}

func TestPackageWithCXX(t *testing.T) {
	t.Parallel()
	testenv.Program(t, findGo(t).CXX)
	checkCase(t, "-- cell\nimport \"example.com/m/p\"\nn := p.Thrown(41)\n-- cell\nn + p.Thrown(1)\n-- value\n42\n", map[string]string{
		"go.mod": "module example.com/m\n",
		"p/p.go": "package p\n\n// int thrown(int);\nimport \"C\"\n\nfunc Thrown(n int) int { return int(C.thrown(C.int(n))) }\n",
		"p/p.cc": `extern "C" int thrown(int n) { try { throw new int(n); } catch (int *p) { return *p; } }`,
	})
}

// useNextGo puts testdata/nextgo first on PATH.
func useNextGo(t *testing.T) {
	g, root := findGo(t), t.TempDir()
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", filepath.Join(root, "bin", "go"), "./testdata/nextgo").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Setenv("REAL_GOROOT", g.GOROOT)
	t.Setenv("PATH", filepath.Join(root, "bin")+":"+os.Getenv("PATH"))
}

func TestExportFilesNeedNotBeArchives(t *testing.T) {
	slow(t)
	useNextGo(t)
	cells, wants := parseCase("-- cell\nb := new(strings.Builder)\n-- cell\nfmt.Fprint(b, slices.Max([]int{1, 3}))\nb.String()\n-- value\n3\n")
	for mode, run := range modes {
		for i, result := range run(t, config(t), cells) {
			wants[i].check(t, mode, result)
		}
	}
}

func TestGoThatIsTooOldOrTooNew(t *testing.T) {
	slow(t)
	useNextGo(t)
	for version, want := range map[string]string{
		"go1.25.4":                  "install a newer one",
		"go1.40.0":                  "go1.40.0 is too new for this tandem",
		"go1.40-devel_d55b46f 2032": "set GOTOOLCHAIN=go1.",
	} {
		t.Setenv("CLAIMED_VERSION", version)
		wantRefusal(t, config(t), want)
		n := engine.OpenNotebook(config(t))
		expectation{"error": want}.check(t, version, engine.Result{Failure: n.Execute(t.Context(), cell("1"), engine.Client{})})
		n.Close()
	}
}
