package kernel

import (
	_ "embed"
	"fmt"
	"path/filepath"

	"github.com/tandem-notebook/tandem/pkg/files"
)

// logo is two queues in tandem. It is 64 pixels wide.
//
//go:embed logo.svg
var logo string

// installLogos writes the files that Jupyter looks for.
func installLogos(dir string) error {
	for _, side := range []float64{32, 64} {
		drawn, _, err := rasterize(logo, screenDots*side/64)
		if err != nil {
			return err
		}
		if err := files.Write(filepath.Join(dir, fmt.Sprintf("logo-%vx%[1]v.png", side)), drawn); err != nil {
			return err
		}
	}
	return files.Write(filepath.Join(dir, "logo-svg.svg"), []byte(logo))
}
