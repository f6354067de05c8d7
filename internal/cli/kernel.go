package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/kernel"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

type kernelCommand struct {
	Install   kernelInstall   `cmd:"" help:"Make the kernel known to Jupyter, and warm the build cache."`
	Uninstall kernelUninstall `cmd:"" help:"Remove the kernel from Jupyter."`
	Serve     kernelRun       `cmd:"" name:"run" help:"Serve a notebook. Jupyter runs this."`
}

type kernelPlace struct {
	Prefix string `placeholder:"DIR" help:"Use DIR/share/jupyter, as for a virtual environment, and not the user's Jupyter folder."`
}

type kernelInstall struct {
	kernelPlace
	All bool `help:"Compile all packages now, and not only the common ones. The kernel otherwise does that in the background."`
}

func (c kernelInstall) Run(env *environment) error {
	dir, err := kernel.SpecDir(c.Prefix)
	if err != nil {
		return err
	}
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	if err := kernel.Install(dir, executable); err != nil {
		return err
	}
	fmt.Fprintf(env.stdout, "installed the kernel \"Go (Tandem)\" in %s\n", dir)

	bar, warmth := env.progressBar(), engine.WarmFirstCells
	if c.All {
		warmth = engine.WarmAll
	}
	// The folder has no go.mod above it, like that of most notebooks.
	err = engine.Warm(env.ctx, engine.Config{Source: env.source, Dir: dir, OnProgress: bar}, warmth)
	bar(progress.Update{Done: true})
	if env.ctx.Err() != nil {
		return errors.New("interrupted; the kernel is installed, and its first cell will compile the rest")
	}
	if err != nil {
		fmt.Fprintf(env.stderr, "warning: cells cannot run yet: %v\n", err)
	}
	return nil
}

type kernelUninstall struct{ kernelPlace }

func (c kernelUninstall) Run(env *environment) error {
	dir, err := kernel.SpecDir(c.Prefix)
	if err != nil {
		return err
	}
	if err := kernel.Uninstall(dir); err != nil {
		return err
	}
	_, err = fmt.Fprintf(env.stdout, "removed %s\n", dir)
	return err
}

type kernelRun struct {
	ConnectionFile string   `arg:"" help:"The file that Jupyter wrote."`
	Rest           []string `arg:"" optional:"" passthrough:"all" hidden:"" help:"What some front ends append."`
}

func (c kernelRun) Run(env *environment) error {
	connection, err := kernel.ReadConnection(c.ConnectionFile)
	if err != nil {
		return err
	}
	// For a kernel, SIGINT means the running cell.
	ctx, stop := signal.NotifyContext(context.WithoutCancel(env.ctx), syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	return kernel.Run(ctx, kernel.Config{Connection: connection, Source: env.source, Version: version, Interrupts: interrupts, Log: env.stderr})
}
