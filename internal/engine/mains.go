package engine

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

const pluginLoader = toolchain.Module + "/internal/engine/worker/plugins"

var workerImports = []string{
	toolchain.Module + "/internal/engine/worker", toolchain.Module + "/pkg/internal/brief", toolchain.Module + "/pkg/internal/host",
}

// workerMain joins the worker to pkg/, which no ordinary package may do: the
// two keep their insides from each other.
func workerMain(loader string, imports ...string) toolchain.Source {
	var text strings.Builder
	text.WriteString("package main\n")
	for _, path := range workerImports {
		fmt.Fprintf(&text, "import %q\n", path)
	}
	for _, path := range imports {
		fmt.Fprintf(&text, "import %s %q\n", map[bool]string{false: "_"}[path == pluginLoader], path)
	}
	fmt.Fprintf(&text, `
func main() {
	worker.Main(%s, brief.Text, func(frontend any) { host.Current = frontend.(host.Frontend) })
}`, loader)
	return toolchain.Source{Path: "main", Files: []string{text.String()}, Imports: slices.Concat(workerImports, imports)}
}

// pluginHost returns the worker that loads cells as plugins.
func pluginHost(ctx context.Context, workspace *toolchain.Workspace) (string, error) {
	builder, err := workspace.NewBuilder(toolchain.Executable)
	if err != nil {
		return "", err
	}
	defer builder.Close()
	return builder.Cached(ctx, workerMain("new(plugins.Loader)", pluginLoader))
}
