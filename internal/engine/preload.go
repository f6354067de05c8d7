package engine

import (
	"context"
	"go/scanner"
	"go/token"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// The checker asks for one package at a time, which leaves cores idle while an empty cache fills.
// So the packages that cells seem to use are compiled together beforehand. A wrong guess only costs time.

// Preload compiles the libraries for several documents that are about to be run. Whatever goes wrong, [Run] will explain.
func Preload(ctx context.Context, config Config, documents [][]Cell) {
	s := newSession(config, toolchain.Executable)
	defer s.Close()
	s.waits.report(config.OnProgress)
	if err := s.openFor(ctx, documents...); err != nil {
		_, _ = callOnce(ctx, err, config, call{Verb: verbPreload, Documents: documents})
	}
}

// openFor opens a session for running documents.
func (s *Session) openFor(ctx context.Context, documents ...[]Cell) error {
	return s.openWith(ctx, func() []string {
		paths := slices.Clone(workerImports)
		for _, cells := range documents {
			paths = append(paths, guessImports(cells, s.library.automatic)...)
		}
		return paths
	})
}

// guessImports lists the packages that import themselves, and whose names the cells use only before a dot.
// A variable's name also stands alone, where it is declared.
func guessImports(cells []Cell, automatic map[string]string) []string {
	qualifiers, others := map[string]bool{}, map[string]bool{"constraints": true} // which would have to be fetched
	for _, cell := range cells {
		if strings.Contains(cell.Code, "%env") || strings.Contains(cell.Code, "%get") {
			break // later cells may mean other code by a name
		}
		var s scanner.Scanner
		s.Init(token.NewFileSet().AddFile("", -1, len(cell.Code)), []byte(cell.Code), nil, 0)
		for name, previous := "", token.ILLEGAL; previous != token.EOF; {
			_, kind, text := s.Scan()
			if kind == token.PERIOD {
				qualifiers[name] = true
			} else {
				others[name] = true
			}
			if name = ""; kind == token.IDENT && previous != token.PERIOD {
				name = text
			}
			if imported, err := strconv.Unquote(text); err == nil && path.Dir(imported) != "." && automatic[packageName(imported)] != imported {
				others[packageName(imported)] = true
			}
			previous = kind
		}
	}
	var paths []string
	for _, name := range slices.Sorted(maps.Keys(qualifiers)) {
		if automatic[name] != "" && !others[name] {
			paths = append(paths, automatic[name])
		}
	}
	return paths
}
