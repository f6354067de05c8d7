package toolchain

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/mod/module"
)

// Available lists packages for an import path that is being typed: those of the user's
// own modules, and those that start so in modules that are in use. It downloads nothing.
func (b *Builder) Available(ctx context.Context, typed string) (paths []string) {
	patterns := []string{"work"}
	if host, _, ok := strings.Cut(typed, "/"); ok && strings.Contains(host, ".") && module.CheckImportPath(typed+"x") == nil {
		patterns = append(patterns, typed+"...")
	}
	for _, pattern := range patterns {
		cmd := b.goCommand(ctx, "list", "-e", "-find", "-f", `{{if and (or .GoFiles .CgoFiles) (ne .Name "main")}}{{.ImportPath}}{{end}}`, pattern)
		cmd.Env = append(cmd.Environ(), "GOPROXY=off")
		out, _ := output(ctx, cmd) // what is not here is not offered
		paths = append(paths, strings.Fields(string(out))...)
	}
	return slices.DeleteFunc(paths, func(path string) bool {
		return within(path, Module) || slices.Contains(strings.Split(path, "/"), "internal")
	})
}
