// Package plugins loads cells, and mends what Go's plugins get wrong about types.
//
// Go compares interfaces by the address of a method table, and types by that of a
// descriptor. The runtime makes a table when it first needs one, and reflect makes
// types such as []T likewise. A plugin that is loaded later brings its own, and from
// then on assertions, type switches, == and map keys silently disagree (golang/go#80107).
// So each plugin is mapped before Go sees it, and its references are pointed at the
// tables and descriptors that are already in use. That is done on Linux only.
package plugins

import (
	"plugin"

	"github.com/tandem-notebook/tandem/internal/engine/worker/heap"
)

// Loader opens plugins. Its zero value is ready.
type Loader struct {
	globals []heap.Region
	loaded  int
}

// Load opens a plugin and initialises its packages.
func (l *Loader) Load(path string) error {
	if err := l.prepare(path); err != nil {
		return err
	}
	l.loaded++
	_, err := plugin.Open(path)
	return err
}

// Globals is where the plugins so far keep their packages' variables.
func (l *Loader) Globals() []heap.Region { return l.globals }
