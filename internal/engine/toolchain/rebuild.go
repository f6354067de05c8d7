package toolchain

import (
	"context"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/tandem-notebook/tandem/internal/engine/tempdir"
)

// engineRoots are the parts of Tandem that its engine is built from.
var engineRoots = []string{"go.mod", "go.sum", "pkg", "internal/engine"}

const engineCommand = "tandem-engine"

// BuildEngine returns the engine as a program built by this toolchain, and the folder
// of its source. If the cache lacks the program, it calls building first.
func (g *Go) BuildEngine(ctx context.Context, source fs.FS, building func()) (program, sourceDir string, err error) {
	tree, err := extract(source, engineRoots)
	if err != nil {
		return "", "", err
	}
	dir, _, err := cached("engine", tree.dir, g.settings)
	if err != nil {
		return "", "", err
	}
	if program = filepath.Join(dir, engineCommand+".exe"); present(program) {
		return program, tree.dir, nil
	}
	building()
	temp, err := tempdir.New(g.GOTMPDIR)
	if err != nil {
		return "", "", err
	}
	defer temp.Remove()
	built := filepath.Join(temp.Path, filepath.Base(program))
	cmd := g.goCommand(ctx, tree.dir, temp.Path, "build", "-ldflags=-s -w", "-o", built, "./internal/engine/"+engineCommand)
	cmd.Env = append(cmd.Env, "GOWORK=off", "GOGC=400")
	if _, err := output(ctx, cmd); err != nil {
		return "", "", fmt.Errorf("this tandem was built with %[1]s, and could not build its engine again for your %[2]s. "+
			"That needs the network once; or else install a tandem built with %[2]s, or set GOTOOLCHAIN=%[1]s. The go command said:\n%[3]w",
			OwnVersion(), g.Version(), err)
	}
	return program, tree.dir, install(built, program)
}
