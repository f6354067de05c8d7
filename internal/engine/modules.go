package engine

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// takeUpEdits follows changes to the user's modules, and notes those that the worker cannot follow.
func (s *Session) takeUpEdits(ctx context.Context) error {
	edited := s.builder.Edited()
	changed, err := s.workspace.Refresh(ctx)
	if err != nil {
		return err
	}
	if changed || len(edited) > 0 {
		s.library.forget(s.loaded)
	}
	for _, path := range edited {
		if s.builder.Package(path) != nil {
			s.relay.notice("package %s has changed, but cells keep the version that they loaded; %%reset loads the new one", path)
		}
	}
	if notes := s.outdatedNotes(s.library.outdated); notes != "" {
		s.relay.text(Stderr, notes)
	}
	return nil
}

// get chooses a module's version, and returns notes for standard error.
func (s *Session) get(ctx context.Context, query string) (notes string, err error) {
	if err := s.workspace.Pin(ctx, query); err != nil {
		return "", err
	}
	s.library.forget(s.loaded)
	if s.mode == toolchain.Plugin {
		return s.outdatedNotes(nil), nil
	}
	// A page may hide a note, and its one program cannot be reset to other code.
	if inUse := s.builder.Outdated(s.loaded...); len(inUse) > 0 {
		return "", fmt.Errorf("earlier cells use %s, and a document holds one version of a module; put %%get before them", strings.Join(inUse, " and "))
	}
	return "", nil
}

// outdatedNotes names the modules in the worker that the user now asks other code for, but for the known ones.
func (s *Session) outdatedNotes(known []string) string {
	var notes strings.Builder
	s.library.outdated = s.builder.Outdated(s.loaded...)
	for _, module := range s.library.outdated {
		if !slices.Contains(known, module) {
			notes.WriteString(wire.NoticePrefix + module + " is in use and stays until %reset\n")
		}
	}
	return notes.String()
}
