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
	// WarmFirstCells is the worker, and the packages that a notebook starts with.
	WarmFirstCells Warmth = iota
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
	s.workspace.Gentle = warmth == WarmAllGently
	var first, models, rest []string
	for _, path := range slices.Sorted(maps.Values(s.library.automatic)) {
		switch name, own := strings.CutPrefix(path, toolchain.Module+"/pkg/"); {
		case own && !slices.Contains(heavy, name):
			first = append(first, path)
		case own:
			models = append(models, path)
		case path != constraints:
			rest = append(rest, path)
		}
	}
	batches := [][]string{first}
	if warmth != WarmFirstCells {
		const steps = 4 // of the bar; each costs a listing, and leaves a core idle at its end
		batches = slices.AppendSeq(append(batches, models), slices.Chunk(rest, len(rest)/steps+1))
	}
	for i, batch := range batches {
		task.Set(float64(i+1) / float64(len(batches)+2))
		if err := s.builder.Load(ctx, batch...); err != nil {
			return err
		}
	}
	if warmth == WarmAllGently {
		return nil
	}
	task.Set(float64(len(batches)+1) / float64(len(batches)+2))
	if err := s.start(ctx); err != nil {
		return err
	}
	return s.openPlugins(ctx)
}

// heavy are Tandem's packages that, with their imports, take as long to compile as all the others.
var heavy = []string{"fit", "machine", "queue"}
