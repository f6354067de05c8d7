//go:build !unix

package tempdir

import (
	"io/fs"
	"os"
)

// On Windows an open file is its own lock, since it cannot be removed, and each user has a temporary folder.

func lock(*os.File) bool { return true }

func abandoned(ownerPath string) bool { return os.Remove(ownerPath) == nil }

func isOwn(fs.FileInfo) bool { return true }

func mayExecute(string) bool { return true }
