package depend

import (
	"go/types"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// The standard library, Tandem and gonum are not read, but judged by the lists in this file.

func isKnown(p *toolchain.Package) bool {
	m := p.Module
	return m == nil || m.Path == toolchain.Module || len(p.LocalFiles()) == 0 && (m.Path == "gonum.org/v1/gonum" || m.Path == "gonum.org/v1/plot")
}

const (
	startsProcess = "runs another program, whose inputs Tandem cannot see"
	bypassesOS    = "may touch files unseen"
	unseenOnDisk  = "touches the disk unseen"
	changesLater  = "changes the process for later cells"
	numbersTypes  = "numbers types by what the process has encoded before"
	aboutProcess  = "depends on the state of the process"
)

// obstacles says why a package, or a name in one, cannot be cached. An empty reason is an exception to its package's.
var obstacles = map[string]string{
	"os/exec": startsProcess, "os.StartProcess": startsProcess, "net/http/cgi": startsProcess,
	"go/build.Import": startsProcess, "go/build.Context.Import": startsProcess, "go/importer": startsProcess, "plugin": "loads code that Tandem cannot read",
	"syscall": bypassesOS, "syscall.Errno": "", "os.OpenRoot": bypassesOS, "os.OpenInRoot": bypassesOS, "os.Root": bypassesOS, "os.NewFile": bypassesOS,
	"unsafe": "may reach any memory", "unsafe.Sizeof": "", "unsafe.Alignof": "", "unsafe.Offsetof": "",

	"os.Chmod": unseenOnDisk, "os.Chown": unseenOnDisk, "os.Chtimes": unseenOnDisk, "os.CopyFS": unseenOnDisk, "os.Lchown": unseenOnDisk,
	"os.Link": unseenOnDisk, "os.Mkdir": unseenOnDisk + " (os.MkdirAll is seen)", "os.MkdirTemp": unseenOnDisk, "os.Readlink": unseenOnDisk,
	"os.Remove": unseenOnDisk, "os.RemoveAll": unseenOnDisk, "os.Rename": unseenOnDisk, "os.Symlink": unseenOnDisk, "os.Truncate": unseenOnDisk,
	"io/fs.ReadLink": unseenOnDisk, "io/fs.ReadLinkFS": unseenOnDisk, "io/ioutil.TempDir": unseenOnDisk,

	"os.Chdir": changesLater, "os.File.Chdir": changesLater, "os.Clearenv": changesLater, "os.Setenv": changesLater, "os.Unsetenv": changesLater,
	"os/signal": changesLater, "time.AfterFunc": changesLater, "context.AfterFunc": changesLater, "expvar": changesLater,
	"net/http.Handle": changesLater, "net/http.HandleFunc": changesLater,

	"encoding/gob.NewEncoder": numbersTypes, "encoding/gob.Encoder": numbersTypes, "net/rpc": numbersTypes,

	"os.Args": aboutProcess, "os.Environ": "reads the whole environment", "flag": aboutProcess, "runtime/debug": aboutProcess, "runtime/metrics": aboutProcess,
	"runtime/pprof": aboutProcess, "runtime/trace": aboutProcess, "testing": aboutProcess,
	"runtime": aboutProcess, "runtime.Error": "", "runtime.GC": "", "runtime.Gosched": "", "runtime.KeepAlive": "",
	"runtime.GOMAXPROCS": "", "runtime.NumCPU": "", "runtime.Version": "",
}

func obstacleOf(path, name string) string {
	owner, _, _ := strings.Cut(name, ".")
	for _, key := range []string{path + "." + name, path + "." + owner} {
		if reason, listed := obstacles[key]; listed {
			return reason
		}
	}
	return obstacles[path]
}

// timeReaders find files themselves, and pass on when they were changed.
var timeReaders = []string{"archive/tar.Writer.AddFS", "archive/zip.Writer.AddFS", "net/http.FileServer", "net/http.FileServerFS", "net/http.ServeFile", "net/http.ServeFileFS"}

// connectionPools change with every request, in ways that no cell sees. So the worker does not watch them, and to name one counts as a change.
var connectionPools = []string{"net.DefaultResolver", "net/http.DefaultTransport"}

// isSetter reports whether a known package's function or variable is there to change the package's settings.
func isSetter(obj types.Object) bool {
	key := obj.Pkg().Path() + "." + obj.Name()
	switch key {
	case "log.Default", "mime.AddExtensionType", "gonum.org/v1/plot/font.DefaultCache":
		return true
	case "os.Setenv":
		return false // a cell's key has the variables that it reads
	}
	_, isFunc := obj.(*types.Func)
	name := obj.Name()
	return slices.Contains(connectionPools, key) || isFunc && (strings.HasPrefix(name, "Set") || strings.HasPrefix(name, "Register") || name == "Use" || name == "Seed")
}

// sharingSettings lists the standard packages whose behaviour the setters of one decide.
func sharingSettings(path string) []string {
	switch path {
	case "log", "log/slog":
		return []string{"log", "log/slog"}
	case "mime", "net":
		return []string{path, "net/http"}
	}
	return []string{path}
}
