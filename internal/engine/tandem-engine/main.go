// Tandem-engine is the engine as a program. The tandem command builds it with the user's Go
// when that is newer than its own, and runs it with the folder of its source as the argument.
package main

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/tandem-notebook/tandem/internal/engine"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "tandem-engine is a part of tandem, which runs it when it has to")
		os.Exit(2)
	}
	// The command decides what an interrupt means, and if it is killed, there is still clearing up to do.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGPIPE)
	if err := engine.Serve(os.DirFS(os.Args[1]), os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
