//go:build tandemcell

package scene

import (
	"errors"

	"github.com/tandem-notebook/tandem/pkg/internal/host"
)

// convert leaves the work to the tandem process, so that no cell links a font.
func convert(svg, format string) ([]byte, error) {
	if host.Current == nil {
		return nil, errors.New("nothing can draw outside a cell; build without the tag tandemcell")
	}
	return host.Current.Convert(svg, format)
}
