package engine_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

// serveModules serves modules from a folder, so that tests need no network.
// The module cache keeps them, so a change to one needs a new version.
func serveModules(t *testing.T) {
	testenv.Slow(t)
	proxy := t.TempDir()
	serve := func(name, version, requires, code string) {
		goMod := "module tandem.test/" + name + "\n" + requires
		var archive bytes.Buffer
		w := zip.NewWriter(&archive)
		for file, text := range map[string]string{"go.mod": goMod, "v.go": "package " + name + "\n" + code} {
			f, _ := w.Create("tandem.test/" + name + "@" + version + "/" + file)
			_, _ = f.Write([]byte(text))
		}
		w.Close()
		dir := filepath.Join(proxy, "tandem.test", name, "@v")
		list, _ := os.ReadFile(filepath.Join(dir, "list"))
		for file, text := range map[string]string{
			"list": string(list) + version + "\n", version + ".info": `{"Version": "` + version + `"}`, version + ".mod": goMod, version + ".zip": archive.String(),
		} {
			writeFile(t, filepath.Join(dir, file), text)
		}
	}
	serve("versioned", "v1.0.0", "", "const V = `v1.0.0`\n")
	serve("versioned", "v1.1.0", "", "const V = `v1.1.0`\n")
	serve("demanding", "v1.0.0", "require tandem.test/versioned v1.1.0\n", "import \"tandem.test/versioned\"\nconst V = versioned.V\n")
	serve("pruned", "v1.0.0", "go 1.22\nrequire tandem.test/versioned v1.1.0\n", "")
	serve("picky", "v1.0.0", "require tandem.test/versioned v1.1.0\n", "import \"tandem.test/versioned\"\nvar _ = map[string]int{`v1.0.0`: 0, versioned.V: 1}\n")
	t.Setenv("GOPROXY", "file://"+filepath.ToSlash(proxy))
	t.Setenv("GONOSUMDB", "tandem.test")
}

// project writes files, and then runs go commands among them.
func project(t *testing.T, files map[string]string, commands ...string) engine.Config {
	t.Helper()
	config := config(t)
	for name, text := range files {
		writeFile(t, filepath.Join(config.Dir, name), text)
	}
	for _, command := range commands {
		cmd := exec.Command("go", strings.Fields(command)...)
		cmd.Dir = config.Dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("go %s: %v\n%s", command, err, out)
		}
	}
	return config
}

func requiring(modules ...string) string {
	return "module example.com/m\n\ngo 1.22\n\nrequire (\n" + strings.Join(modules, "\n") + "\n)\n"
}

// expectRun runs a document of one cell, and returns the modules that its page would list.
func expectRun(t *testing.T, config engine.Config, code string, want expectation) []engine.Module {
	t.Helper()
	execution := mustRun(t, config, cell(code))
	want.check(t, code, execution.Results[0])
	return execution.Modules
}

const useVersioned = "import \"tandem.test/versioned\"\nversioned.V"

func TestGet(t *testing.T) {
	serveModules(t)
	expectRun(t, config(t), "%get tandem.test/versioned@v1.0.0\n"+useVersioned, expectation{"value": "v1.0.0"})
	late := mustRun(t, config(t), cell(useVersioned), cell("%get tandem.test/versioned@v1.0.0"))
	expectation{"error": "earlier cells use tandem.test/versioned@v1.1.0"}.check(t, "a late %get", late.Results[1])
	s := newSession(t, config(t))
	s.expect(t, useVersioned, expectation{"value": "v1.1.0", "stderr": "using tandem.test/versioned@v1.1.0"})
	s.expect(t, "%get tandem.test/versioned@v1.0.0", expectation{"stderr": "v1.1.0 is in use and stays until %reset"})
	s.expect(t, "%reset\n"+useVersioned, expectation{"value": "v1.0.0"})
	s.expect(t, "%get tandem.test/absent@v1.0.0", expectation{"error": "In[1]:1:1: \ntandem.test/absent"})

	const useDemanding = "import \"tandem.test/demanding\"\ndemanding.V"
	s.expect(t, useDemanding, expectation{"error": "needs tandem.test/versioned@v1.1.0, but %get asks for v1.0.0\nfirst %get tandem.test/versioned@v1.1.0"})
	s.expect(t, "%reset\n%get tandem.test/versioned@v1.1.0 tandem.test/demanding\n"+useDemanding, expectation{"value": "v1.1.0"})
	s.expect(t, "%get tandem.test/versioned@v1.0.0", expectation{"error": "too old for tandem.test/demanding@v1.0.0"})
}

// Go lists such a package, and then refuses to build on it.
func TestPackageOfAModuleThatOnlyADependencyRequires(t *testing.T) {
	serveModules(t)
	config := project(t, map[string]string{"go.mod": requiring("tandem.test/pruned v1.0.0")}, "mod download tandem.test/pruned tandem.test/versioned")
	expectRun(t, config, useVersioned, expectation{"value": "v1.1.0"})
}

func TestGetAndGoMod(t *testing.T) {
	serveModules(t)
	config := project(t, map[string]string{"go.mod": requiring("tandem.test/versioned v1.1.0")})
	expectRun(t, config, "%get tandem.test/versioned@v1.0.0\n"+useVersioned, expectation{"value": "v1.0.0"})

	s := newSession(t, config)
	s.expect(t, useVersioned, expectation{"value": "v1.1.0"})
	goMod := filepath.Join(config.Dir, "go.mod")
	writeFile(t, goMod, requiring("tandem.test/versioned v1.0.0"))
	s.expect(t, "%get tandem.test/absent", expectation{"error": "tandem.test/absent"}) // which reads go.mod first
	s.expect(t, useVersioned, expectation{"value": "v1.1.0", "stderr": "v1.1.0 is in use and stays until %reset"})
	s.expect(t, "%reset\n"+useVersioned, expectation{"value": "v1.0.0"})
	s.expect(t, "%get tandem.test/demanding", expectation{"error": "go.mod asks for v1.0.0"})

	writeFile(t, filepath.Join(config.Dir, "fork", "go.mod"), "module tandem.test/versioned\n")
	writeFile(t, filepath.Join(config.Dir, "fork", "v.go"), "package versioned\nconst V = `fork`\n")
	for _, version := range []string{"", "v1.0.0"} {
		writeFile(t, goMod, requiring("tandem.test/versioned v1.0.0")+"replace tandem.test/versioned "+version+" => ./fork\n")
		s.expect(t, "%reset\n"+useVersioned, expectation{"value": "fork"})
		s.expect(t, "%get tandem.test/versioned@v1.1.0", expectation{"error": "go.mod takes tandem.test/versioned from"})
	}
}

func TestWorkspaceTakesTheVersionsThatGoDoes(t *testing.T) {
	testenv.Slow(t)
	serveModules(t)
	files := map[string]string{
		"go.work":  "go 1.22\nuse ./a\nuse ./b\n",
		"a/go.mod": "module a\ngo 1.22\nrequire tandem.test/versioned v1.0.0\n",
		"a/a.go":   "package main\nimport \"tandem.test/versioned\"\nfunc main() { print(versioned.V) }\n",
		"b/go.mod": "module b\ngo 1.22\nrequire tandem.test/demanding v1.0.0\n",
	}
	for _, config := range []engine.Config{project(t, files), project(t, files, "work vendor")} {
		cmd := exec.Command("go", "run", "./a")
		cmd.Dir = config.Dir
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("go run: %v\n%s", err, out)
		}
		words := strings.Fields(string(out)) // the last, after any about downloads
		expectRun(t, config, useVersioned, expectation{"value": words[len(words)-1]})
	}
}

func TestVersionThatIsTooOldToCompile(t *testing.T) {
	serveModules(t)
	config := project(t, map[string]string{"go.mod": requiring("tandem.test/versioned v1.0.0", "tandem.test/picky v1.0.0")})
	expectRun(t, config, `import "tandem.test/picky"`, expectation{"error": "go.mod asks for tandem.test/versioned@v1.0.0, but Tandem or another module needs v1.1.0"})
}

// older is a version below the one in Tandem's own go.mod. The code shows which source was compiled.
var older = engine.Module{Path: "golang.org/x/sync", Version: "v0.10.0"}

const whereIsSync = `import "golang.org/x/sync/semaphore"
file, _ := runtime.FuncForPC(reflect.ValueOf(semaphore.NewWeighted).Pointer()).FileLine(reflect.ValueOf(semaphore.NewWeighted).Pointer())
path.Base(path.Dir(path.Dir(file)))`

func needOlder(t *testing.T) {
	t.Helper()
	cmd := exec.Command("go", "mod", "download", older.Path+"@"+older.Version)
	cmd.Dir = t.TempDir()
	if out, err := cmd.CombinedOutput(); err != nil {
		testenv.Missing(t, fmt.Sprintf("the module %v: %s", older, out))
	}
}

func TestVersionsBelowTandemsOwn(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	needOlder(t)
	want, goMod := expectation{"value": "sync@" + older.Version}, requiring(older.Path+" "+older.Version)
	for name, c := range map[string]struct {
		files   map[string]string
		command string
	}{
		"go.mod":  {files: map[string]string{"go.mod": goMod}},
		"go.work": {files: map[string]string{"go.work": "go 1.22\nuse ./a\n", "a/go.mod": goMod}},
		"%get":    {command: "%get " + older.Path + "/semaphore@" + older.Version + "\n"},
	} {
		if listed := expectRun(t, project(t, c.files), c.command+whereIsSync, want); !slices.Contains(listed, older) {
			t.Errorf("%s: the page would list %v", name, listed)
		}
	}
}

func TestVendor(t *testing.T) {
	serveModules(t)
	config := project(t, map[string]string{
		"go.mod": requiring("tandem.test/versioned v1.0.0"),
		"m.go":   "package m\nimport _ \"tandem.test/versioned\"\n",
	}, "mod tidy", "mod vendor")
	writeFile(t, filepath.Join(config.Dir, "vendor", "tandem.test", "versioned", "v.go"), "package versioned\nconst V = `patched`\n")
	t.Setenv("GOPROXY", "off")
	if listed := expectRun(t, config, useVersioned, expectation{"value": "patched"}); !slices.Contains(listed, engine.Module{Path: "tandem.test/versioned", Version: "v1.0.0"}) {
		t.Errorf("the page would list %v", listed)
	}
	s := newSession(t, config)
	s.expect(t, useVersioned, expectation{"value": "patched"})
	s.expect(t, "%get tandem.test/versioned@v1.1.0", expectation{"error": "vendor takes tandem.test/versioned from"})
	writeFile(t, filepath.Join(config.Dir, "go.mod"), requiring("tandem.test/versioned v1.1.0"))
	s.expect(t, useVersioned, expectation{"error": "asks for tandem.test/versioned@v1.1.0\nhas v1.0.0; run go mod vendor"})

	writeFile(t, filepath.Join(config.Dir, "go.mod"), requiring("tandem.test/versioned v1.0.0"))
	t.Setenv("GOFLAGS", "-mod=mod")
	expectRun(t, config, useVersioned, expectation{"value": "v1.0.0"})
}

func TestVendoredModuleThatTandemUsesToo(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	needOlder(t)
	config := project(t, map[string]string{
		"go.mod": requiring(older.Path + " " + older.Version),
		"m.go":   "package m\nimport _ \"golang.org/x/sync/syncmap\"\n",
	}, "get .", "mod vendor")
	expectRun(t, config, whereIsSync, expectation{"value": "sync@" + older.Version})

	writeFile(t, filepath.Join(config.Dir, "vendor", "golang.org", "x", "sync", "syncmap", "patch.go"), "package syncmap\nconst Patched = true\n")
	expectRun(t, config, "import \"golang.org/x/sync/syncmap\"\nsyncmap.Patched", expectation{"value": "true"})
	expectRun(t, config, "import \"golang.org/x/sync/semaphore\"", expectation{"error": "lacks it; import it in your module and run go mod vendor"})
}
