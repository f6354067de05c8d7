//go:build unix

package engine

import (
	"os/exec"
	"syscall"
)

// isolate gives the worker a process group, which Ctrl-C and Jupyter's signals
// miss, and which holds the child processes that must end with it.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func (p *process) kill() { _ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) }
