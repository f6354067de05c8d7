package engine

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"io"
	"strings"
	"sync"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/pkg/figure"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// Client receives what a cell does. Goroutines that outlive their cell write
// to the latest client.
type Client struct {
	// Output is called for one output at a time. Blocking slows the cell down.
	Output func(Output)
	// Progress may be nil.
	Progress func(progress.Update)
	// Input returns a line for standard input, or io.EOF. It must return
	// another error when the cell ends. If it is nil, standard input is empty.
	Input func() (string, error)

	began func() // hears that a cached cell has come to its statements
}

// relay passes a worker's output on to the current client.
type relay struct {
	tracer *tracer

	mu     sync.Mutex
	client Client

	views    *views           // which take the outputs while an explorer's function runs
	axes     map[string]*axes // by explorer
	failedAt string           // the position of a view that has failed in this request
}

func (r *relay) attach(client Client) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.client, r.axes = client, nil
}

func (r *relay) current() Client {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.client
}

func (r *relay) output(out Output) {
	out.Text = r.tracer.named(out.Text)
	for mimeType, form := range out.Data.Data {
		if text, ok := form.(string); ok {
			out.Data.Data[mimeType] = r.tracer.named(text)
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.views != nil && r.views.take(out) {
		return
	}
	if r.client.Output != nil {
		r.client.Output(out)
	}
}

func (r *relay) text(kind Kind, text string) { r.output(Output{Kind: kind, Text: text}) }

func (r *relay) notice(format string, args ...any) {
	r.text(Stderr, wire.NoticePrefix+fmt.Sprintf(format, args...)+"\n")
}

func (r *relay) event(p *process, event wire.Event) {
	if r.explore(p, event) {
		return
	}
	switch event.Topic {
	case wire.Value:
		r.output(Output{Kind: Value, Data: bundle(event)})
	case wire.Display:
		r.output(Output{Kind: Display, Data: bundle(event), ID: event.Text, Cell: event.Cell})
	case wire.Update:
		r.output(Output{Kind: Update, Data: bundle(event), ID: event.Text})
	case wire.Clear:
		r.output(Output{Kind: Clear, Cell: event.Cell})
	case wire.LateStdout:
		r.output(Output{Kind: Stdout, Text: strings.ToValidUTF8(string(event.Bytes), "\uFFFD"), Cell: event.Cell})
	case wire.LateStderr:
		r.output(Output{Kind: Stderr, Text: strings.ToValidUTF8(string(event.Bytes), "\uFFFD"), Cell: event.Cell})
	case wire.Progress:
		if report := r.current().Progress; report != nil {
			report(event.Progress)
		}
	case wire.Began:
		r.current().began()
	case wire.NeedInput:
		if input := r.current().Input; input != nil {
			go func() {
				if line, err := input(); err == nil || errors.Is(err, io.EOF) {
					p.send(answer(wire.Input, []byte(line), err))
				}
			}()
		}
	case wire.Draw, wire.Convert:
		drawn, err := draw(event)
		p.send(answer(wire.Drawn, drawn, err))
	case wire.GoroutinePanic:
		r.notice("a goroutine has ended: %v", r.tracer.failure(event.Fault, token.Position{}))
	}
}

func answer(action wire.Action, content []byte, err error) wire.Request {
	request := wire.Request{Action: action, Bytes: content}
	if err != nil {
		request.Err = err.Error()
	}
	return request
}

func bundle(event wire.Event) display.Data {
	data := display.Data{Data: display.MIMEMap{}}
	for mimeType, form := range event.Forms {
		switch {
		case wire.IsJSON(mimeType):
			data.Data[mimeType] = json.RawMessage(form.Bytes)
		case form.Binary:
			data.Data[mimeType] = form.Bytes
		default:
			data.Data[mimeType] = strings.ToValidUTF8(string(form.Bytes), "\uFFFD")
		}
	}
	_ = json.Unmarshal(event.Metadata, &data.Metadata) // the worker has just encoded it
	return data
}

// draw does for a cell what would cost it the link of gonum/plot.
func draw(event wire.Event) ([]byte, error) {
	return safely(func() ([]byte, error) {
		if event.Topic == wire.Convert {
			return figure.ConvertSVG(string(event.Bytes), event.Text)
		}
		f, err := decodeFigure(event.Bytes)
		if err != nil {
			return nil, err
		}
		return f.Encode(event.Text)
	})
}

func decodeFigure(encoded []byte) (*figure.Figure, error) {
	f := new(figure.Figure)
	return f, gob.NewDecoder(bytes.NewReader(encoded)).Decode(f)
}

// safely keeps a fault in drawing from ending the engine.
func safely(encode func() ([]byte, error)) (drawn []byte, err error) {
	defer func() {
		if v := recover(); v != nil {
			err = fmt.Errorf("cannot draw the figure: %v", v)
		}
	}()
	return encode()
}
