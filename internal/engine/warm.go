package engine

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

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
	stopHost := func() {}
	if warmth != WarmAllGently {
		stopHost = beginHost(ctx, config) // every library waits for the runtime, which leaves a core for this
	}
	defer stopHost()
	var batches [][]string
	err := s.openWith(ctx, func() []string {
		s.workspace.Gentle = warmth == WarmAllGently
		batches = warmBatches(s.library.automatic, warmth)
		task.Set(1 / float64(len(batches)+2))
		return batches[0]
	})
	if err != nil {
		_, err = callOnce(ctx, err, config, call{Verb: verbWarm, Number: int(warmth)})
		return err
	}
	for i, batch := range batches {
		if err := s.builder.Load(ctx, batch...); err != nil {
			return err
		}
		task.Set(float64(i+2) / float64(len(batches)+2))
	}
	if stopHost(); warmth == WarmAllGently {
		return nil
	}
	if err := s.start(ctx); err != nil {
		return err
	}
	return s.openPlugins(ctx)
}

// beginHost builds the worker with the processor time that nothing else wants. A session that
// starts one will finish the job, or explain a fault.
func beginHost(ctx context.Context, config Config) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var building sync.WaitGroup
	building.Go(func() {
		s := newSession(config, toolchain.Plugin)
		defer s.Close()
		if s.openToolchain(ctx) == nil {
			s.workspace.Gentle = true
			_, _ = pluginHost(ctx, s.workspace)
		}
	})
	return func() {
		cancel()
		building.Wait()
	}
}

// warmBatches lists the packages to compile, the most wanted first.
func warmBatches(automatic map[string]string, warmth Warmth) [][]string {
	first, models, rest := []string{"runtime/cgo"}, []string{}, []string{}
	for _, path := range slices.Sorted(maps.Values(automatic)) {
		switch name, own := strings.CutPrefix(path, toolchain.Module+"/pkg/"); {
		case own && !slices.Contains(heavy, name):
			first = append(first, path)
		case own:
			models = append(models, path)
		case path != constraints:
			rest = append(rest, path)
		}
	}
	if warmth == WarmFirstCells {
		return [][]string{first}
	}
	const steps = 4 // of the bar; each costs a listing, and leaves a core idle at its end
	return slices.AppendSeq([][]string{first, models}, slices.Chunk(rest, len(rest)/steps+1))
}

// heavy are Tandem's packages that, with their imports, take as long to compile as all the others.
var heavy = []string{"fit", "machine", "queue"}
