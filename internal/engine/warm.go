package engine

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// Warmth is how much [Warm] compiles.
type Warmth int

const (
	// WarmModels is the worker, Tandem's packages and what they import, which is enough for most cells.
	WarmModels Warmth = iota
	// WarmAll is every package that imports itself, so that no cell and no completion has to wait.
	WarmAll
	// WarmAllGently is that, with only the processor time that nothing else wants.
	WarmAllGently
)

// Warm compiles packages for a notebook's cells. It reports to config.OnProgress.
func Warm(ctx context.Context, config Config, warmth Warmth) error {
	if config.OnProgress != nil {
		ctx = progress.With(ctx, config.OnProgress)
	}
	task := progress.Start(ctx, "compiling packages for cells")
	defer task.Done()
	s := newSession(config, toolchain.Plugin)
	defer s.Close()
	if err := s.open(ctx); err != nil {
		_, err = callOnce(ctx, err, config, call{Verb: verbWarm, Number: int(warmth)})
		return err
	}
	if s.workspace.Gentle = warmth == WarmAllGently; !s.workspace.Gentle {
		if err := s.start(ctx); err != nil {
			return err
		}
		if err := s.openPlugins(ctx); err != nil {
			return err
		}
	}
	paths := slices.DeleteFunc(slices.Sorted(maps.Values(s.library.automatic)), func(path string) bool {
		return path == constraints || warmth == WarmModels && !strings.HasPrefix(path, toolchain.Module+"/")
	})
	const steps = 4 // of the bar; each costs a listing, and leaves a core idle at its end
	done := 0
	for batch := range slices.Chunk(paths, len(paths)/steps+1) {
		task.Set(float64(done+1) / float64(len(paths)+1))
		if err := s.builder.Load(ctx, batch...); err != nil {
			return err
		}
		done += len(batch)
	}
	return nil
}
