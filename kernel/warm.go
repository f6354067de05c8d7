package kernel

import (
	"context"
	"os"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
)

// warm compiles the packages that installing has left out, so that their first use does not wait.
func (k *kernel) warm(ctx context.Context) {
	const afterTheFirstCells = 5 * time.Second
	select {
	case <-ctx.Done():
	case <-time.After(afterTheFirstCells):
		// The folder has no go.mod above it. A cell that needs a package says what is wrong with it.
		_ = engine.Warm(ctx, engine.Config{Source: k.config.Source, Dir: os.TempDir()}, engine.WarmAllGently)
	}
}
