package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// This file has what other kernels do and Tandem does not, and what to say about it.

const (
	ownModules = "the modules in a go.mod or go.work above the notebook are used, and their edits noticed"
	useStdin   = "Go code that reads os.Stdin prompts by itself, and shell commands get no input"
	useDisplay = "end a cell with display.HTML, display.Markdown or the like"
)

var alternatives = map[string]string{
	"%goflags":       "cells take no build flags; run !go test or !go build on a package of your own",
	"%noautoget":     "to fetch no modules, use %env GOPROXY=off",
	"%track":         ownModules,
	"%untrack":       ownModules,
	"%goworkfix":     ownModules,
	"%with_inputs":   useStdin,
	"%with_password": useStdin,
	"%capture":       "write the file from Go, or use %%writefile",
	"%%capture":      "write the file from Go, or use %%writefile",
	"%wasm":          "cells run only in the kernel",
	"%widgets":       "package explore has sliders",
	"%widgets_hb":    "package explore has sliders",
	"%version":       "!go version and !tandem version say what runs",
	"%writefile":     "it is spelled %%writefile",
	"%bash":          "it is spelled %%bash",
	"%%html":         useDisplay,
	"%%markdown":     useDisplay,
	"%%latex":        useDisplay,
	"%%javascript":   useDisplay,
}

func unknownCommand(name string) error {
	if instead, ok := alternatives[name]; ok {
		return fmt.Errorf("%s is not supported; %s", name, instead)
	}
	return fmt.Errorf("there is no command %s; %%help lists them", name)
}

// planInBuildFolder is GoNB's !*COMMAND, which nearly always chooses a module's version.
func (s *Session) planInBuildFolder(ctx context.Context, line string) (effect, error) {
	args := slices.DeleteFunc(strings.Fields(line), func(arg string) bool { return arg == "-u" })
	if len(args) > 2 && args[0] == "go" && args[1] == "get" && !strings.ContainsAny(line, ";&|$`\"'") {
		return s.planGet(ctx, args[2:])
	}
	return nil, errors.New("!* is not supported, since cells have no folder with a go.mod; %get MODULE@VERSION chooses a version, and " + ownModules)
}

// noteCommand stands for a note among a cell's commands. No line can spell it.
const noteCommand = "note"

// gonbNotes name the code that would compile here, and then do less than it does in GoNB.
func gonbNotes(source syntax.Source) (notes []command) {
	const ui = `"github.com/janpfeifer/gonb/gonbui`
	if !strings.Contains(source.Code, "init_") && !strings.Contains(source.Code, ui) {
		return nil
	}
	note := func(text string) {
		notes = append(notes, command{Command: syntax.Command{Name: noteCommand, Argument: text}})
	}
	cell, _ := syntax.NewSet().Parse(source) // a syntax error is reported later
	for _, f := range cell.Funcs {
		name := f.Name.Name
		if strings.HasPrefix(name, "init_") && f.Recv == nil && f.Type.Params.NumFields()+f.Type.Results.NumFields() == 0 && strings.Count(source.Code, name) == 1 {
			note(name + " does not run by itself, as it would in GoNB; call it, or name it init")
		}
	}
	for _, spec := range cell.Imports {
		if strings.HasPrefix(spec.Path.Value, ui) {
			note("gonbui shows nothing outside GoNB; " + useDisplay + ", or call Display")
			break
		}
	}
	return notes
}
