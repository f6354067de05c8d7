//go:build !unix

package engine

import (
	"os"
	"os/exec"
	"time"
)

func isolate(*exec.Cmd) {}

func (p *process) kill() { _ = p.cmd.Process.Kill() }

// outputPipe is a worker's standard output or error. A child may hold it open long after the worker has ended.
type outputPipe struct{ file *os.File }

// finish ends Read after a while, since pipes here have no read that does not wait.
func (p *outputPipe) finish() { time.AfterFunc(10*time.Second, func() { _ = p.file.Close() }) }

func (p *outputPipe) Read(buffer []byte) (int, error) { return p.file.Read(buffer) }
