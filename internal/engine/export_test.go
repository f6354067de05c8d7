package engine

import (
	"context"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// Archive returns the file of a loaded package in Go's cache.
func (s *Session) Archive(importPath string) string { return s.builder.Package(importPath).Archive }

// ToolRuns counts the runs of the compiler and the linker so far.
func (s *Session) ToolRuns() int { return s.builder.Runs() }

// StopBuilding ends the building ahead for good.
func (s *Session) StopBuilding() {
	s.acquire(context.Background())
	s.queue.delay = time.Hour
	s.release()
}

// WithLink does what TANDEM_LINK does, for one session.
func (c Config) WithLink(link toolchain.Link) Config {
	c.link = link
	return c
}

// Link is what WithLink has set.
func (c Config) Link() toolchain.Link { return c.link }
