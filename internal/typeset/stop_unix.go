//go:build unix

package typeset

import (
	"os/exec"
	"syscall"
)

// stopTogether makes cancelling a command end the programs that it has started too.
func stopTogether(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
