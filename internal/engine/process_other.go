//go:build !unix

package engine

import "os/exec"

func isolate(*exec.Cmd) {}

func (p *process) kill() { _ = p.cmd.Process.Kill() }
