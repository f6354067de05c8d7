package worker

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/pkg/display"
)

// Show implements live.Worker.
func (w *Worker) Show(values []any) {
	var data display.Data
	if len(values) == 1 {
		data = display.Of(values[0])
	} else {
		texts := make([]string, len(values))
		for i, value := range values {
			texts[i] = w.text(value)
		}
		data = display.MakeData(display.MIMETypeText, strings.Join(texts, " "))
		if !w.job.Load().request.Unattended {
			addRow(data.Data, values, texts)
		}
	}
	if err := w.publish(wire.Value, data.Data, data.Metadata, ""); err != nil {
		panic(err)
	}
}

// Display implements live.Worker.
func (*Worker) Display(value any) error { return display.Show(value) }

func (w *Worker) publish(topic wire.Topic, data, metadata map[string]any, id string) error {
	event := wire.Event{Topic: topic, Text: id, Forms: map[string]wire.Form{}, Cell: w.origin()}
	var err error
	for mimeType, content := range data {
		if event.Forms[mimeType], err = form(mimeType, content); err != nil {
			return fmt.Errorf("cannot show a value as %s: %w", mimeType, err)
		}
	}
	if event.Metadata, err = json.Marshal(metadata); err != nil {
		return fmt.Errorf("cannot show a value's metadata: %w", err)
	}
	w.send(event)
	return nil
}

func form(mimeType string, content any) (wire.Form, error) {
	var f wire.Form
	switch content := content.(type) {
	case string:
		f.Bytes = []byte(content)
	case []byte:
		f.Bytes = content
		f.Binary = !strings.HasPrefix(mimeType, "text/") && !strings.HasSuffix(mimeType, "xml")
	default:
		var err error
		f.Bytes, err = json.Marshal(content)
		return f, err
	}
	if wire.IsJSON(mimeType) && !json.Valid(f.Bytes) {
		return f, errors.New("it is not valid JSON")
	}
	return f, nil
}

// Frontend implements host.Frontend, for the packages that cells import.
type Frontend struct{ Worker *Worker }

// Show implements host.Frontend.
func (f Frontend) Show(data, metadata map[string]any, id string) error {
	return f.Worker.publish(wire.Display, data, metadata, id)
}

// Update implements host.Frontend.
func (f Frontend) Update(data, metadata map[string]any, id string) error {
	return f.Worker.publish(wire.Update, data, metadata, id)
}

// Clear implements host.Frontend.
func (f Frontend) Clear() { f.Worker.send(wire.Event{Topic: wire.Clear, Cell: f.Worker.origin()}) }

// FigureSize implements host.Frontend.
func (f Frontend) FigureSize() (width, height float64) {
	request := f.Worker.job.Load().request
	return request.FigureWidth, request.FigureHeight
}

// ForPrint implements host.Frontend.
func (f Frontend) ForPrint() bool { return f.Worker.job.Load().request.ForPrint }

// Attended implements host.Notebook.
func (f Frontend) Attended() bool { return !f.Worker.job.Load().request.Unattended }

// Busy implements host.Notebook.
func (Frontend) Busy() bool {
	others, _ := otherGoroutines()
	return others
}

// Draw implements host.Frontend.
func (f Frontend) Draw(figure any, format string) ([]byte, error) {
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(figure); err != nil {
		return nil, err
	}
	return f.drawn(wire.Event{Topic: wire.Draw, Text: format, Bytes: encoded.Bytes()})
}

// Convert implements host.Frontend.
func (f Frontend) Convert(svg, format string) ([]byte, error) {
	return f.drawn(wire.Event{Topic: wire.Convert, Text: format, Bytes: []byte(svg)})
}

// drawn waits for the engine's answer to an event.
func (f Frontend) drawn(event wire.Event) ([]byte, error) {
	f.Worker.drawing.Lock()
	defer f.Worker.drawing.Unlock()
	f.Worker.send(event)
	answer := <-f.Worker.drawn
	if answer.Err != "" {
		return nil, errors.New(answer.Err)
	}
	return answer.Bytes, nil
}
