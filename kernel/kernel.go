// Package kernel speaks Jupyter's messaging protocol, version 5.3, and leaves
// all that is about Go to the engine.
//
// See https://jupyter-client.readthedocs.io/en/stable/messaging.html.
package kernel

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// Config is what a kernel needs.
type Config struct {
	Connection Connection
	// Source holds Tandem's own files, which cells are built against.
	Source  fs.FS
	Version string
	// Interrupts stop the running cell, as an interrupt_request does.
	Interrupts <-chan os.Signal
	// Log is told of messages that are refused.
	Log io.Writer
}

type kernel struct {
	config  Config
	codec   codec
	session *engine.Notebook
	quit    context.CancelFunc

	iopub, stdin *socket
	inputs       chan *request

	// Only the holder of turn uses these.
	count       int
	history     []entry
	abortBefore time.Time // execute requests received earlier were queued behind a failure

	turn  sync.Mutex // held by the request or the move that uses the engine
	comms comms
	moves moves

	cells shownCells

	mu        sync.Mutex
	interrupt context.CancelFunc // of the latest cell or move
}

// handler answers a request with the content of its reply.
type handler func(*kernel, context.Context, *request) (object, error)

// handlers serve both channels. Those that need the engine are for the shell alone.
var (
	handlers = map[string]handler{
		"kernel_info_request": (*kernel).info,
		"comm_info_request":   (*kernel).commInfo,
		"interrupt_request":   (*kernel).interruptRequest,
		"shutdown_request":    (*kernel).shutdown,
	}
	shellHandlers = map[string]handler{
		"execute_request":     (*kernel).execute,
		"complete_request":    (*kernel).complete,
		"inspect_request":     (*kernel).inspect,
		"is_complete_request": (*kernel).isComplete,
		"history_request":     (*kernel).recall,
	}
)

// Run serves clients until one asks for a shutdown, ctx is cancelled, or the
// Jupyter process that started the kernel ends. Cells run in the working folder.
func Run(ctx context.Context, config Config) error {
	ctx, quit := context.WithCancel(ctx)
	defer quit()
	k := &kernel{config: config, codec: newCodec(config.Connection), quit: quit, inputs: make(chan *request, 1), interrupt: func() {}}
	k.comms.widgets, k.comms.controls, k.moves.wake = map[string]*widget{}, map[string]bool{}, make(chan struct{}, 1)

	const mostWaiting = 10_000
	shell, control := make(chan *request, mostWaiting), make(chan *request, mostWaiting)
	c := config.Connection
	var sockets []*socket
	defer func() {
		deadline := time.Now().Add(time.Second)
		for _, s := range sockets {
			s.close(deadline)
		}
	}()
	for _, channel := range []struct {
		port    int
		kind    zmq4.SocketType
		receive func(*socket, *peer, [][]byte)
	}{
		{c.IOPubPort, zmq4.Pub, func(*socket, *peer, [][]byte) {}},
		{c.StdinPort, zmq4.Router, k.enqueue(k.inputs)},
		{c.HeartbeatPort, zmq4.Rep, func(_ *socket, from *peer, frames [][]byte) { from.send(frames) }},
		{c.ControlPort, zmq4.Router, k.enqueue(control)},
		{c.ShellPort, zmq4.Router, k.enqueue(shell)},
	} {
		listener, err := c.listen(channel.port)
		if err != nil {
			return fmt.Errorf("the kernel cannot listen: %w", err)
		}
		sockets = append(sockets, newSocket(listener, channel.kind, channel.receive))
	}
	k.iopub, k.stdin = sockets[0], sockets[1]

	toolchain.MendPath(os.Getenv(gorootVariable))
	k.session = engine.OpenNotebook(engine.Config{Source: config.Source, Dir: "."})
	defer k.session.Close()
	for _, s := range sockets {
		go s.accept()
	}
	go watchParent(ctx, quit)
	var group sync.WaitGroup
	group.Go(func() { k.serve(ctx, shell, shellHandlers) })
	group.Go(func() { k.serve(ctx, control, nil) })
	group.Go(func() { k.warm(ctx) })
	group.Go(func() { k.serveMoves(ctx) })
	for ctx.Err() == nil {
		select {
		case <-config.Interrupts:
			k.interruptCell()
		case <-ctx.Done():
		}
	}
	k.session.Kill()
	group.Wait()
	return nil
}

// enqueue passes on the messages that are well signed.
func (k *kernel) enqueue(queue chan<- *request) func(*socket, *peer, [][]byte) {
	return func(s *socket, from *peer, frames [][]byte) {
		r, err := k.codec.decode(frames)
		if err != nil {
			fmt.Fprintf(k.config.Log, "tandem: ignored a message: %v\n", err)
			return
		}
		r.socket, r.from = s, from
		k.expect(r)
		queue <- r
	}
}

func (k *kernel) serve(ctx context.Context, queue <-chan *request, own map[string]handler) {
	for ctx.Err() == nil {
		select {
		case r := <-queue:
			k.handle(ctx, r, own)
		case <-ctx.Done():
		}
	}
}

func (k *kernel) handle(ctx context.Context, r *request, own map[string]handler) {
	if own[r.kind] != nil {
		k.turn.Lock()
		defer k.turn.Unlock()
	}
	k.publish(r, "status", object{"execution_state": "busy"})
	k.answer(ctx, r, own)
	k.publish(r, "status", object{"execution_state": "idle"})
}

func (k *kernel) answer(ctx context.Context, r *request, own map[string]handler) {
	name, wantsReply := strings.CutSuffix(r.kind, "_request")
	if !wantsReply {
		k.comm(r)
		return
	}
	var content object
	err := fmt.Errorf("this channel does not serve %s", r.kind)
	if handle := handlers[r.kind]; handle != nil {
		content, err = handle(k, ctx, r)
	} else if handle := own[r.kind]; handle != nil {
		content, err = handle(k, ctx, r)
	}
	if err != nil {
		content = object{"status": "error", "ename": "bad request", "evalue": err.Error(), "traceback": []string{}}
	}
	r.socket.reply(r.from, k.codec.encode(r.envelope, name+"_reply", r, content))
}

func (k *kernel) publish(parent *request, kind string, content object) {
	k.iopub.broadcast(k.codec.encode([][]byte{[]byte(kind)}, kind, parent, content))
}

func (k *kernel) info(ctx context.Context, _ *request) (object, error) {
	banner := "Tandem " + k.config.Version + ": compiled Go with live variables. %help lists the commands."
	if caveat := engine.Caveat(); caveat != "" {
		banner += "\nWarning: " + caveat + "."
	}
	// A go command that first downloads a toolchain must not make Jupyter give up on the kernel.
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	return object{
		"status": "ok", "protocol_version": protocolVersion, "debugger": false,
		"implementation": "tandem", "implementation_version": k.config.Version,
		"banner": banner,
		"language_info": object{
			"name": "go", "version": k.session.GoVersion(ctx), "mimetype": "text/x-go", "file_extension": ".go",
			"pygments_lexer": "go", "codemirror_mode": "go",
		},
		"help_links": []object{{"text": "Go", "url": "https://go.dev/doc/"}, {"text": "Go packages", "url": "https://pkg.go.dev/std"}},
	}, nil
}

func (k *kernel) interruptRequest(context.Context, *request) (object, error) {
	k.interruptCell()
	return object{"status": "ok"}, nil
}

// interruptible returns a context that the next interrupt cancels.
func (k *kernel) interruptible(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	k.mu.Lock()
	defer k.mu.Unlock()
	k.interrupt = cancel
	return ctx, cancel
}

func (k *kernel) interruptCell() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.interrupt()
}

func (k *kernel) shutdown(_ context.Context, r *request) (object, error) {
	var wish struct {
		Restart bool `json:"restart"`
	}
	if err := json.Unmarshal(r.content, &wish); err != nil {
		return nil, err
	}
	k.quit()
	return object{"status": "ok", "restart": wish.Restart}, nil
}
