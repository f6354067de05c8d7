//go:build !linux

package toolchain

import (
	"errors"
	"os"
	"os/exec"
)

// Only thin plugins need these.

func mapFile(*os.File) (content []byte, unmap func(), err error) {
	return nil, nil, errors.ErrUnsupported
}

func leaveGroup(*exec.Cmd) {}
