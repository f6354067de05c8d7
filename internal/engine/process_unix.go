//go:build unix

package engine

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// isolate gives the worker a process group, which Ctrl-C and Jupyter's signals
// miss, and which holds the child processes that must end with it.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func (p *process) kill() { _ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) }

// outputPipe is a worker's standard output or error. A child that has left
// the group may hold it open, and write to it, long after the worker has ended.
type outputPipe struct {
	file     *os.File
	draining bool
	drained  int
}

// finish makes Read end once it has all that the worker wrote, however late it comes for that.
func (p *outputPipe) finish() { _ = p.file.SetReadDeadline(time.Now()) }

func (p *outputPipe) Read(buffer []byte) (n int, err error) {
	if !p.draining {
		if n, err = p.file.Read(buffer); !errors.Is(err, os.ErrDeadlineExceeded) {
			return n, err
		}
		p.draining = true
	}
	const mostInAPipe = 1 << 20
	if raw, err := p.file.SyscallConn(); err == nil && p.drained < mostInAPipe {
		_ = raw.Control(func(fd uintptr) { n, _ = syscall.Read(int(fd), buffer) }) // which does not wait
	}
	if n <= 0 {
		return 0, io.EOF
	}
	p.drained += n
	return n, nil
}
