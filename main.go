// Tandem is a Go notebook kernel and a report generator, with a library of
// multiprocessor performance models at hand in every cell.
package main

import (
	"embed"
	"os"

	"github.com/tandem-notebook/tandem/internal/cli"
)

// source is what cells are built against, so that the command needs no checkout.
// It has the whole engine, which is built again for a Go newer than the command's.
//
//go:embed go.mod go.sum pkg internal/engine
var source embed.FS

func main() {
	os.Exit(cli.Main(source, os.Args[1:]))
}
