//go:build !linux

package toolchain

import (
	"errors"
	"os"
)

func mapFile(*os.File) (content []byte, unmap func(), err error) {
	return nil, nil, errors.ErrUnsupported
}
