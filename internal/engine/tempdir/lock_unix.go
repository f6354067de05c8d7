//go:build unix

package tempdir

import (
	"io/fs"
	"os"
	"syscall"
)

// lock takes a lock that ends with the file's last use, however the process ends.
func lock(f *os.File) bool { return syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil }

func abandoned(ownerPath string) bool {
	f, err := os.OpenFile(ownerPath, os.O_RDWR, 0)
	if err != nil {
		return false
	}
	defer f.Close()
	return lock(f)
}

func isOwn(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(stat.Uid) == os.Geteuid()
}

// mayExecute is false for a file with permission to run, on a disk that is mounted noexec.
func mayExecute(path string) bool {
	const executeOK = 1
	return !os.IsPermission(syscall.Access(path, executeOK))
}
