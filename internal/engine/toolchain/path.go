package toolchain

import (
	"debug/buildinfo"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// usualFolders are where Go's installer and the package managers put the go command.
var usualFolders = []string{"/usr/local/go/bin", "/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin", "/usr/lib/go/bin", "/snap/bin"}

// MendPath adds a Go to this process's PATH if that has none, or only one that is too old, as
// happens under a Jupyter that a desktop or a service started. It prefers the one in goroot.
func MendPath(goroot string) {
	found, err := exec.LookPath("go")
	if err == nil && !tooOld(found) {
		return
	}
	folders := usualFolders
	if goroot != "" {
		folders = slices.Concat([]string{filepath.Join(goroot, "bin")}, folders)
	}
	for _, folder := range folders {
		program, err := exec.LookPath(filepath.Join(folder, "go"))
		if err != nil || tooOld(program) {
			continue
		}
		// At the end, the folder hides none of the user's programs, but it must hide an old go.
		path := filepath.SplitList(os.Getenv("PATH"))
		at := len(path)
		if found != "" {
			at = 0
		}
		_ = os.Setenv("PATH", strings.Join(slices.Insert(path, at, folder), string(os.PathListSeparator)))
		return
	}
}

// tooOld reads the program and does not run it, which could start a download. A script is trusted.
func tooOld(program string) bool {
	info, err := buildinfo.ReadFile(program)
	return err == nil && (info.Path == "cmd/go" || info.Path == "") && newerLanguage(oldestGo, releaseIn(info.GoVersion))
}
