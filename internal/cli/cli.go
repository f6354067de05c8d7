// Package cli holds the flags and messages of the tandem command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

// Exit statuses.
const (
	exitDone  = 0
	exitFault = 1
	exitUsage = 2
)

// commands lists the subcommands. Each has a method Run(*environment) error.
type commands struct {
	Render    renderCommand    `cmd:"" help:"Run documents and write each as one HTML page, as LaTeX or as PDF."`
	Preview   previewCommand   `cmd:"" help:"Serve a document or a book on this machine, and renew it on each save."`
	Check     checkCommand     `cmd:"" help:"Run documents twice; fail on a false claim or on output that differs."`
	Convert   convertCommand   `cmd:"" help:"Turn Markdown into a notebook, or a notebook into Markdown."`
	New       newCommand       `cmd:"" help:"Start a document or a course."`
	Simulate  simulateCommand  `cmd:"" help:"Simulate the machine in a file."`
	SweepTask sweepTaskCommand `cmd:"" hidden:""`
	Kernel    kernelCommand    `cmd:"" help:"Install or run the Jupyter kernel."`
	Doctor    doctorCommand    `cmd:"" help:"Say what is missing on this machine, and how to get it."`
	Version   versionCommand   `cmd:"" help:"Print the version."`
}

// environment is what a command may use.
type environment struct {
	ctx            context.Context // cancelled by Ctrl-C or SIGTERM
	source         fs.FS           // for engine.Config
	stdout, stderr io.Writer
}

// usageError is a mistake on the command line that only a command can see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Main runs the command line and returns the exit status.
func Main(source fs.FS, args []string) int {
	parser := kong.Must(&commands{}, kong.Name("tandem"),
		kong.Description("A Go notebook kernel and report generator, with multiprocessor performance models."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	if len(args) == 0 {
		parser.Stdout, parser.Exit = os.Stderr, func(int) {}
		_, _ = parser.Parse([]string{"--help"}) // which prints, and then finds no command
		return exitUsage
	}
	command, err := parser.Parse(args)
	if err != nil {
		return report(usageError{err})
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return report(command.Run(&environment{ctx: ctx, source: source, stdout: os.Stdout, stderr: os.Stderr}))
}

func report(err error) int {
	if err == nil {
		return exitDone
	}
	if errors.As(err, &usageError{}) {
		fmt.Fprintf(os.Stderr, "tandem: %v; see tandem --help\n", err)
		return exitUsage
	}
	fmt.Fprintln(os.Stderr, err)
	return exitFault
}
