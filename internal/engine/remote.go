package engine

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// remote is the engine, built again by the user's newer Go, in a process of its own.
type remote struct {
	config Config
	cmd    *exec.Cmd
	stdin  io.Closer
	client atomic.Pointer[Client] // the latest

	sending sync.Mutex
	calls   *gob.Encoder

	calling sync.Mutex
	answers chan report
	exited  chan struct{}
	death   error // set before exited is closed
}

// startRemote builds the engine if the cache lacks it, and then first tells building what it is doing.
func startRemote(ctx context.Context, config Config, g *toolchain.Go, building func(task string)) (*remote, error) {
	program, source, err := g.BuildEngine(ctx, config.Source, func() {
		building(fmt.Sprintf("building Tandem's engine for %s; this happens once, and takes a minute or two", g.Version()))
	})
	if err != nil {
		return nil, err
	}
	return launchRemote(config, exec.Command(program, source))
}

func launchRemote(config Config, cmd *exec.Cmd) (*remote, error) {
	var stderr bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &stderr, time.Second
	isolate(cmd)
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, startFault("the engine", err)
	}
	r := &remote{config: config, cmd: cmd, stdin: stdin, calls: gob.NewEncoder(stdin), answers: make(chan report, 1), exited: make(chan struct{})}
	r.client.Store(&Client{Progress: config.OnProgress})
	config.Source = nil // it has its own
	_ = r.calls.Encode(config)
	go func() {
		r.receive(gob.NewDecoder(stdout))
		r.Kill()
		_ = stdout.Close()
		_ = cmd.Wait() // ProcessState has the outcome
		r.death = errors.New(strings.TrimSpace(fmt.Sprintf("Tandem's engine has ended (%v), and the variables are lost\n%s", cmd.ProcessState, &stderr)))
		close(r.exited)
	}()
	return r, nil
}

func (r *remote) receive(reports *gob.Decoder) {
	for {
		var next report
		if reports.Decode(&next) != nil {
			return
		}
		next.eachOutput(unpackMetadata)
		switch client := r.client.Load(); {
		case next.Topic == topicAnswer:
			r.answers <- next
		case next.Topic == topicOutput && client.Output != nil:
			client.Output(next.Output)
		case next.Topic == topicProgress && client.Progress != nil:
			client.Progress(next.Progress)
		case next.Topic == topicCell && r.config.OnCell != nil:
			r.config.OnCell(next.Number)
		case next.Topic == topicNeedInput:
			go r.answerInput(client, next.Number)
		}
	}
}

func (r *remote) answerInput(client *Client, number int) {
	line, err := "", io.EOF
	if client.Input != nil {
		line, err = client.Input()
	}
	r.send(call{Verb: verbInput, Number: number, Text: line, EOF: errors.Is(err, io.EOF), Err: textOf(err)})
}

// send ignores errors: they mean that the process has died, which exited tells.
func (r *remote) send(c call) {
	r.sending.Lock()
	defer r.sending.Unlock()
	_ = r.calls.Encode(c)
}

// call waits for the answer even after ctx is cancelled, since that tells how far the engine got.
func (r *remote) call(ctx context.Context, c call) (report, error) {
	r.calling.Lock()
	defer r.calling.Unlock()
	r.send(c)
	for cancelled := ctx.Done(); ; {
		select {
		case <-cancelled:
			r.send(call{Verb: verbCancel})
			cancelled = nil
		case <-r.exited:
			return report{}, r.death
		case answer := <-r.answers:
			return answer, errorOf(answer.Err)
		}
	}
}

func (r *remote) Execute(ctx context.Context, cell Cell, client Client) *Failure {
	r.client.Store(&client)
	answer, err := r.call(ctx, call{Verb: verbExecute, Cells: []Cell{cell}, AllowInput: client.Input != nil})
	if err != nil {
		return newFailure(crashed, cell.start(), err.Error())
	}
	return answer.Failure
}

func (r *remote) Expect(code string) { r.send(call{Verb: verbExpect, Text: code}) }

func (r *remote) Complete(ctx context.Context, code string, cursor int) (candidates []Candidate, start int) {
	answer, err := r.call(ctx, call{Verb: verbComplete, Text: code, Number: cursor})
	if err != nil {
		return nil, cursor
	}
	return answer.Candidates, answer.Number
}

func (r *remote) Inspect(ctx context.Context, code string, cursor int) string {
	answer, _ := r.call(ctx, call{Verb: verbInspect, Text: code, Number: cursor})
	return answer.Text
}

// Kill ends the engine's input, at which it ends its worker and clears up.
func (r *remote) Kill() { _ = r.stdin.Close() }

func (r *remote) Close() {
	r.Kill()
	defer time.AfterFunc(10*time.Second, func() { _ = r.cmd.Process.Kill() }).Stop()
	<-r.exited
}

// runAfter is Run once it has failed to open: it hands the cells to a rebuilt engine if that is what they need.
func runAfter(ctx context.Context, fault error, config Config, cells []Cell) (*Execution, error) {
	answer, err := callOnce(ctx, fault, config, call{Verb: verbRun, Cells: cells})
	return answer.Execution, err
}

func callOnce(ctx context.Context, fault error, config Config, c call) (report, error) {
	newer, ok := errors.AsType[*newerGoError](fault)
	if !ok {
		return report{}, fault
	}
	r, err := startRemote(ctx, config, newer.toolchain, func(task string) {
		if config.OnProgress != nil {
			config.OnProgress(progress.Update{Label: task})
		}
	})
	if err != nil {
		return report{}, cmp.Or(ctx.Err(), err)
	}
	defer r.Close()
	answer, err := r.call(ctx, c)
	return answer, cmp.Or(ctx.Err(), err)
}

func textOf(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func errorOf(text string) error {
	if text == "" {
		return nil
	}
	return errors.New(text)
}
