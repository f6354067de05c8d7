package toolchain

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// A third of the time that the compiler or the linker takes for a small cell goes to starting it.
// So the next one is started beforehand, and waits to read its arguments from standard input.

// standby is a tool that has been started in that way.
type standby struct {
	cmd    *exec.Cmd
	input  io.WriteCloser
	output bytes.Buffer
	ready  chan struct{} // closed once it has started or failed to
	exited chan struct{}
}

func startStandby(cmd *exec.Cmd) *standby {
	s := &standby{cmd: cmd, ready: make(chan struct{}), exited: make(chan struct{})}
	cmd.Args, cmd.Stdout, cmd.Stderr = append(cmd.Args, "@/dev/stdin"), &s.output, &s.output
	leaveGroup(cmd) // or an interrupt of the kernel would end it
	go func() {
		defer close(s.exited)
		input, err := cmd.StdinPipe()
		if err == nil && cmd.Start() == nil {
			s.input = input
		}
		if close(s.ready); s.input != nil {
			_ = cmd.Wait() // ProcessState has the outcome
		}
	}()
	return s
}

// plainArgument needs no quoting, whose rules differ between releases of Go.
var plainArgument = regexp.MustCompile(`^[\w./=+-]+$`)

// run does what cmd would. It reports false if cmd must be run after all.
func (s *standby) run(ctx context.Context, cmd *exec.Cmd) (ran bool, err error) {
	defer s.stop()
	args := cmd.Args[1:]
	if <-s.ready; s.input == nil || !slices.Equal(s.cmd.Env, cmd.Env) || slices.ContainsFunc(args, func(a string) bool { return !plainArgument.MatchString(a) }) {
		return false, nil
	}
	if _, err := io.WriteString(s.input, strings.Join(args, "\n")); err != nil {
		return false, nil
	}
	_ = s.input.Close()
	select {
	case <-ctx.Done():
		return true, ctx.Err()
	case <-s.exited:
	}
	if state := s.cmd.ProcessState; state.Success() || !state.Exited() {
		return state.Success(), nil
	}
	return true, errors.New(strings.TrimSpace(s.output.String()))
}

func (s *standby) stop() {
	if <-s.ready; s.input != nil {
		_ = s.cmd.Process.Kill()
	}
	<-s.exited
}

// takeStandby returns the tool that is waiting, if any, and starts the next.
func (b *Builder) takeStandby(name string) *standby {
	b.starting.Lock()
	defer b.starting.Unlock()
	if b.standbys == nil {
		return nil
	}
	waiting := b.standbys[name]
	b.standbys[name] = startStandby(b.toolCommand(context.Background(), name, nil))
	return waiting
}

func (b *Builder) stopStandbys() {
	b.starting.Lock()
	defer b.starting.Unlock()
	for _, s := range b.standbys {
		s.stop()
	}
	clear(b.standbys)
}
