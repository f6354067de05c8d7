package worker

import (
	"context"
	"os/exec"
	"syscall"
)

// shellCommand gives cmd.exe the line as it was typed. Go's own quoting has backslashes, which
// cmd.exe does not understand. With /S, it takes off the outer quotes and leaves the others.
func shellCommand(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "cmd")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd /D /S /C "` + line + `"`}
	return cmd
}
