// Package typeset makes PDF with the programs that are installed: latexmk for LaTeX, and a browser for HTML and SVG.
package typeset

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/tempdir"
)

// patience is how long a program may run. A macro that calls itself would keep TeX busy for ever.
const patience = 10 * time.Minute

// FindTeX returns the path of latexmk, if there is also a pdflatex for it to run.
func FindTeX() (string, error) {
	for _, program := range []string{"pdflatex", "latexmk"} {
		if _, err := exec.LookPath(program); err != nil {
			return "", fmt.Errorf("no %s on PATH", program)
		}
	}
	return exec.LookPath("latexmk")
}

// Engine is the program that is wanted, or else the nearest that is installed.
func Engine(ctx context.Context, wanted string) string {
	// TeX Live has each program even where it lacks the files that the program needs.
	needs := map[string]string{"lualatex": "luaotfload-main.lua", "xelatex": "xelatex.ini"}
	for _, engine := range []string{wanted, "lualatex", "xelatex"} {
		if engine == "pdflatex" {
			break
		}
		if _, err := exec.LookPath(engine); err == nil {
			if _, err := run(ctx, "", nil, "kpsewhich", needs[engine]); err == nil {
				return engine
			}
		}
	}
	return "pdflatex"
}

// inFolder writes files, by their paths with slashes, into a temporary folder that lasts while use runs.
func inFolder(files map[string][]byte, use func(dir string) error) error {
	temp, err := tempdir.New("")
	if err != nil {
		return err
	}
	defer temp.Remove()
	dir := temp.Path
	for name, content := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o600); err != nil {
			return err
		}
	}
	return use(dir)
}

// run returns all that a program prints. The error is an [exec.ExitError] only if it ended by itself.
func run(ctx context.Context, dir string, environment []string, program string, arguments ...string) ([]byte, error) {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	command := exec.CommandContext(limited, program, arguments...)
	command.Dir, command.Env, command.WaitDelay = dir, slices.Concat(environment, os.Environ()), time.Second
	stopTogether(command)
	output, err := command.CombinedOutput()
	switch {
	case ctx.Err() != nil:
		return nil, errors.New("interrupted")
	case limited.Err() != nil:
		return nil, fmt.Errorf("%s did not finish in %v", filepath.Base(program), patience)
	case errors.Is(err, exec.ErrWaitDelay): // it is done, and only a helper of its own lingers
		return output, nil
	}
	return output, err
}

// Compile runs latexmk with an engine on main, which is one of the files. If a remark is fatal there is no PDF.
func Compile(ctx context.Context, files map[string][]byte, main, engine string) (pdf []byte, remarks []Remark, err error) {
	const job = "tandem-job" // latexmk refuses many names
	latexmk, err := FindTeX()
	if err != nil {
		return nil, nil, err
	}
	files = maps.Clone(files)
	files[job+".tex"] = files[main]
	err = inFolder(files, func(dir string) error {
		// A fixed date gives the same bytes each time, and a wide log keeps each message on one line.
		environment := []string{"SOURCE_DATE_EPOCH=0", "max_print_line=10000"}
		mode := map[string]string{"pdflatex": "-pdf", "lualatex": "-pdflua", "xelatex": "-pdfxe"}[engine]
		output, err := run(ctx, dir, environment, latexmk, "-norc", mode, "-interaction=nonstopmode", "-halt-on-error", "-file-line-error", job+".tex")
		if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
			return err
		}
		read := func(extension string) []byte {
			content, _ := os.ReadFile(filepath.Join(dir, job+extension)) // a run that stopped early has none
			return content
		}
		if err == nil {
			pdf, remarks = read(".pdf"), warnings(string(read(".log")), job+".tex")
		}
		if pdf == nil {
			remarks = failures(string(read(".log")), string(read(".blg")), string(output))
		}
		return nil
	})
	for i := range remarks {
		for _, name := range slices.Insert(slices.Sorted(maps.Keys(files)), 0, main) {
			if remarks[i].about == "" || !slices.Contains([]string{".tex", ".sty", ".cls"}, filepath.Ext(name)) {
				continue
			}
			if line := lineNaming(remarks[i].about, files[name]); line > 0 {
				remarks[i].File, remarks[i].Line = name, line
				break
			}
		}
		if remarks[i].File == job+".tex" {
			remarks[i].File = main
		}
	}
	return pdf, remarks, err
}
