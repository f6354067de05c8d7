package engine_test

import (
	"context"
	"sync"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

type session struct {
	*engine.Session
	onOutput func(engine.Output)
	input    func() (string, error)
}

func newSession(t *testing.T, config engine.Config) *session {
	t.Helper()
	testenv.Slow(t)
	g, err := toolchain.Find(t.Context(), config.Dir)
	if err != nil {
		t.Fatal(err)
	}
	if err := g.PluginFault(); err != nil {
		testenv.Missing(t, "plugins: "+err.Error())
	}
	if config.Link() == toolchain.AutoLink && g.ThinFault() == nil {
		config = config.WithLink(toolchain.ThinLink) // so that falling back cannot hide a fault
	}
	s := &session{Session: engine.NewSession(config)}
	t.Cleanup(s.Close)
	return s
}

func (s *session) run(ctx context.Context, cell engine.Cell) engine.Result {
	var mu sync.Mutex
	var outputs []engine.Output
	onOutput := s.onOutput
	failure := s.Execute(ctx, cell, engine.Client{Input: s.input, Output: func(out engine.Output) {
		mu.Lock()
		defer mu.Unlock()
		if outputs = append(outputs, out); onOutput != nil {
			onOutput(out)
		}
	}})
	mu.Lock()
	defer mu.Unlock()
	return engine.Result{Outputs: outputs, Failure: failure}
}

// bothLinks runs a test with thin plugins, where there are any, and with the full link.
func bothLinks(t *testing.T, test func(*testing.T, engine.Config)) {
	for name, link := range map[string]toolchain.Link{"thin": toolchain.AutoLink, "full": toolchain.FullLink} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, config(t).WithLink(link))
		})
	}
}
