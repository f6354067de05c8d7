//go:build !unix

package typeset

import "os/exec"

func stopTogether(*exec.Cmd) {}
