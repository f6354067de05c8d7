package kernel

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/pkg/files"
)

// Executable is the name of the command's copy in the kernel's folder.
const Executable = "tandem"

// gorootVariable tells the kernel where Go was when it was installed, in case Jupyter's PATH lacks it.
const gorootVariable = "TANDEM_GOROOT"

// SpecDir is where Jupyter looks for the kernel: under an environment's prefix
// if one is given, and else in the user's Jupyter data folder.
func SpecDir(prefix string) (string, error) {
	data, err := dataDir(prefix)
	if err != nil {
		return "", fmt.Errorf("cannot find Jupyter's folder: %w; set JUPYTER_DATA_DIR or give --prefix", err)
	}
	return filepath.Abs(filepath.Join(data, "kernels", "tandem"))
}

func dataDir(prefix string) (string, error) {
	if prefix != "" {
		return filepath.Join(prefix, "share", "jupyter"), nil
	}
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	switch runtime.GOOS {
	case "darwin":
		return filepath.Join(home, "Library", "Jupyter"), err
	case "windows":
		return filepath.Join(cmp.Or(os.Getenv("APPDATA"), home), "jupyter"), err
	}
	return filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), "jupyter"), err
}

// Install registers the kernel in dir, with a copy of the tandem command, so
// that it survives the removal of a checkout or of `go run`'s temporary file.
func Install(dir, executable string) error {
	program, err := os.ReadFile(executable)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	installed := filepath.Join(dir, Executable)
	if err := files.Write(installed, program); err != nil {
		return err
	}
	if err := makeExecutable(installed); err != nil {
		return err
	}
	if err := installLogos(dir); err != nil {
		return err
	}
	env := object{}
	if g, err := toolchain.Find(context.Background(), dir); err == nil {
		env[gorootVariable] = g.GOROOT
	}
	return files.Write(filepath.Join(dir, "kernel.json"), append(marshal(object{
		"argv":         []string{installed, "kernel", "run", "{connection_file}"},
		"display_name": "Go (Tandem)", "language": "go", "interrupt_mode": "message",
		"metadata": object{"debugger": false}, "env": env,
	}), '\n'))
}

// makeExecutable lets those run a file who may read it, which the umask has decided.
func makeExecutable(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	return os.Chmod(path, info.Mode()|info.Mode()&0o444>>2)
}

// Uninstall removes what Install made.
func Uninstall(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, "kernel.json")); err != nil {
		return fmt.Errorf("%s: no kernel is installed here; give the --prefix that it was installed with", dir)
	}
	return os.RemoveAll(dir)
}
