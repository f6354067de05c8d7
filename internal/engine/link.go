package engine

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// openPlugins decides how cells are linked, unless that is done. The worker's program must have been built.
func (s *Session) openPlugins(ctx context.Context) error {
	if s.plugins != nil {
		return nil
	}
	link, _, err := s.chooseLink(ctx)
	if err == nil {
		s.plugins = s.builder.NewPlugins(link)
	}
	return err
}

// chooseLink also says why, if the link is full.
func (s *Session) chooseLink(ctx context.Context) (link toolchain.Link, reason string, err error) {
	link = cmp.Or(s.config.link, toolchain.Link(os.Getenv("TANDEM_LINK")))
	switch link {
	case toolchain.FullLink:
		return link, "TANDEM_LINK is full", nil
	case toolchain.AutoLink, toolchain.ThinLink:
	default:
		return link, "", fmt.Errorf("TANDEM_LINK is %q; make it full or thin, or unset it", link)
	}
	fault := s.workspace.ThinFault()
	if fault == nil && !s.config.selfTest {
		fault = s.workspace.TestThin(s.executable, func() error { return s.testThin(ctx) })
	}
	switch {
	case ctx.Err() != nil || fault == nil:
		return link, "", ctx.Err()
	case link == toolchain.ThinLink:
		return link, "", fmt.Errorf("TANDEM_LINK is thin, but %w", fault)
	}
	return toolchain.FullLink, fault.Error(), nil
}

// selfTest is cells that use each table which a thin plugin has to get right. They panic at a wrong result.
//
//go:embed selftest.txt
var selfTest string

// testThin runs those in a worker of their own, since a fault may crash or hang it.
func (s *Session) testThin(ctx context.Context) error {
	defer s.waits.begin("preparing quick cells for this Go, which happens once")()
	config := s.config
	config.link, config.selfTest = toolchain.ThinLink, true
	trial := newSession(config, toolchain.Plugin)
	defer trial.Close()
	trial.unattended = true
	for i, code := range append([]string{"_ = 0"}, strings.Split(selfTest, "\n-- cell\n")...) {
		ctx, cancel := context.WithCancel(ctx)
		if i > 0 { // the first may have all of Go's library to compile
			defer time.AfterFunc(time.Minute, cancel).Stop()
		}
		failure := trial.Execute(ctx, Cell{Code: code, File: "test"}, Client{})
		if cancel(); failure != nil {
			return fmt.Errorf("thin plugins fail their self-test (%s)", failure.Problems[0])
		}
	}
	return nil
}

// DescribeLink says how a notebook's cells would be linked, and why.
func DescribeLink(ctx context.Context, config Config) (string, error) {
	s := newSession(config, toolchain.Plugin)
	defer s.Close()
	s.waits.report(config.OnProgress)
	defer s.waits.quiet()
	if err := s.open(ctx); err != nil {
		answer, err := callOnce(ctx, err, config, call{Verb: verbDescribeLink})
		return answer.Text, err
	}
	startErr := s.start(ctx)
	link, reason, err := s.chooseLink(ctx)
	if link == toolchain.FullLink {
		return "each cell gets the full link, with " + s.workspace.CC + ", because " + reason, startErr
	}
	return "thin plugins, which have passed their self-test; libraries are linked with " + s.workspace.CC, errors.Join(startErr, err)
}
