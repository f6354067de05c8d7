package worker

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/pkg/files"
)

// command runs in the worker, so that it shares the cells' folder and environment.
func command(ctx context.Context, request wire.Request) (answer string, err error) {
	switch request.Action {
	case wire.Chdir:
		if err := os.Chdir(request.Text); err != nil {
			return "", err
		}
		return os.Getwd()
	case wire.Cache:
		return Cache.Call(request.Bytes)
	case wire.Env:
		return "", env(request.Text)
	case wire.Write, wire.Append:
		return write(os.ExpandEnv(request.Text), request.Bytes, request.Action == wire.Append)
	}
	shell := shellCommand(ctx, request.Text)
	if request.Action == wire.Script {
		shell = exec.CommandContext(ctx, request.Args[0], request.Args[1:]...)
		shell.Stdin, shell.WaitDelay = bytes.NewReader(request.Bytes), time.Second
	}
	shell.Stdout, shell.Stderr = os.Stdout, os.Stderr
	return "", shell.Run()
}

// write returns the file's whole path, or "" if it had that text already.
func write(path string, text []byte, appending bool) (changed string, err error) {
	if appending {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
		if err != nil {
			return "", err
		}
		_, err = file.Write(text)
		if err := cmp.Or(err, file.Close()); err != nil {
			return "", err
		}
		return filepath.Abs(path)
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() == int64(len(text)) {
		if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, text) {
			return "", nil
		}
	}
	if err := files.Write(path, text); err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

func env(argument string) error {
	if name, value, ok := strings.Cut(argument, "="); ok {
		return os.Setenv(name, value)
	}
	if argument == "" {
		fmt.Println(strings.Join(slices.Sorted(slices.Values(os.Environ())), "\n"))
		return nil
	}
	value, ok := os.LookupEnv(argument)
	if !ok {
		return fmt.Errorf("%s is not set", argument)
	}
	fmt.Println(value)
	return nil
}
