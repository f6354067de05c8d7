package worker

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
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
	}
	shell := shellCommand(ctx, request.Text)
	shell.Stdout, shell.Stderr = os.Stdout, os.Stderr
	return "", shell.Run()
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
