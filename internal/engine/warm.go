package engine

import (
	"context"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// Warm compiles the worker and every package that imports itself, so that no
// cell and no completion has to wait for them. It reports to config.OnProgress.
func Warm(ctx context.Context, config Config) error {
	if config.OnProgress != nil {
		ctx = progress.With(ctx, config.OnProgress)
	}
	task := progress.Start(ctx, "compiling packages for cells")
	defer task.Done()
	s := newSession(config, toolchain.Plugin)
	defer s.Close()
	if err := s.open(ctx); err != nil {
		_, err = callOnce(ctx, err, config, call{Verb: verbWarm})
		return err
	}
	if err := s.start(ctx); err != nil {
		return err
	}
	if err := s.openPlugins(ctx); err != nil {
		return err
	}
	const batch = 24
	paths := slices.DeleteFunc(slices.Sorted(maps.Values(s.library.automatic)), func(path string) bool { return path == constraints })
	for done := 0; done < len(paths); done += batch {
		task.Set(float64(done) / float64(len(paths)))
		if err := s.builder.Load(ctx, paths[done:min(done+batch, len(paths))]...); err != nil {
			return err
		}
	}
	return nil
}
