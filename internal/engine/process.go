package engine

import (
	"crypto/rand"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"sync"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// process is a running worker.
type process struct {
	cmd *exec.Cmd

	sending  sync.Mutex
	requests *gob.Encoder

	done   chan wire.Event
	exited chan struct{} // closed once all its output has been delivered
	crash  string        // what the Go runtime printed as it died
}

// listener receives a worker's output, one call at a time.
type listener interface {
	text(kind Kind, text string)
	event(p *process, event wire.Event)
}

func startProcess(executable, dir string, env []string, tempDir string, l listener) (*process, error) {
	cmd := exec.Command(executable)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	isolate(cmd)
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	// Pipes of our own let Wait return while a cell's child process still holds them.
	var readers, writers [2]*os.File
	for i := range readers {
		if readers[i], writers[i], err = os.Pipe(); err != nil {
			return nil, err
		}
	}
	cmd.Stdout, cmd.Stderr = writers[0], writers[1]
	closeAll := func(files [2]*os.File) {
		for _, file := range files {
			_ = file.Close()
		}
	}
	if err := cmd.Start(); err != nil {
		closeAll(readers)
		closeAll(writers)
		return nil, startFault("the process for cells", err)
	}

	p := &process{cmd: cmd, requests: gob.NewEncoder(stdin), done: make(chan wire.Event, 1), exited: make(chan struct{})}
	marker := append([]byte{0xFF}, rand.Text()[:19]...) // no UTF-8 text starts like it, so none is held back
	_ = p.requests.Encode(wire.Hello{Marker: marker, TempDir: tempDir})

	waited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // ProcessState has the outcome
		p.kill()
		close(waited)
		// A child that left the group may hold the pipes open for ever. This comes after all that the worker wrote.
		for _, w := range writers {
			go func() {
				_ = wire.WriteEnd(w, marker)
				_ = w.Close()
			}()
		}
	}()
	go func() {
		defer close(p.exited)
		defer closeAll(readers)
		held := pump(readers[0], readers[1], marker, l.text, func() { go p.send(wire.Request{Action: wire.Ping}) }, func(event wire.Event) {
			if l.event(p, event); event.Topic == wire.Done {
				p.done <- event
			}
		})
		l.event(p, wire.Event{Topic: wire.Done}) // whatever it was doing has ended
		<-waited
		var own string
		if own, p.crash = splitCrash(held, cmd.ProcessState.ExitCode()); own != "" {
			l.text(Stderr, strings.ToValidUTF8(own, "\uFFFD"))
		}
	}()
	return p, nil
}

func startFault(what string, err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("cannot start %s: %w; if that disk is mounted noexec, set TANDEM_CACHE and GOTMPDIR to folders where programs may run", what, err)
	}
	return fmt.Errorf("cannot start %s: %w", what, err)
}

// send ignores errors: they mean that the process has died, which exited tells.
func (p *process) send(request wire.Request) {
	p.sending.Lock()
	defer p.sending.Unlock()
	_ = p.requests.Encode(request)
}

func (p *process) dead() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}
