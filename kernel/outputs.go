package kernel

import (
	"context"
	"fmt"
	"go/token"
	"html"
	"strings"
	"sync"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// Printed text goes out in batches: a message for each line would swamp clients.
const (
	batchTime = 50 * time.Millisecond
	batchSize = 256 << 10
)

// outputs publishes what one execute request produces.
type outputs struct {
	kernel   *kernel
	parent   *request
	listener listener
	count    int
	silent   bool

	mu      sync.Mutex
	running context.Context // ends the wait for slow clients, so that an interrupt is answered
	streams [2]strings.Builder
	first   engine.Kind // of the streams, the one that had text first
	timer   *time.Timer
	value   string
	bars    map[uint64]bool
	untrue  []string // the false claims
}

func (o *outputs) publish(kind string, content object) {
	if !o.silent {
		o.kernel.publish(o.parent, kind, content)
	}
}

// route gives an output to the cell that started its goroutine, or else to this one.
func (o *outputs) route(out engine.Output) {
	to := o
	if out.Cell != "" && !out.IsClaim() { // a false claim must fail a cell that still runs
		to = o.kernel.cells.find(out.Cell, o)
	}
	o.mu.Lock()
	running := o.running
	o.mu.Unlock()
	o.kernel.iopub.throttle(running)
	to.add(withPNG(out))
}

func (o *outputs) add(out engine.Output) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if out.Kind == engine.Stdout || out.Kind == engine.Stderr {
		o.addText(out.Kind, out.Text)
		return
	}
	o.flushLocked()
	if message, isFalse := out.FalseClaim(); isFalse {
		o.untrue = append(o.untrue, message)
	}
	content := object{"data": orEmpty(out.Data.Data), "metadata": orEmpty(out.Data.Metadata), "transient": object{}}
	if out.ID != "" {
		content["transient"] = object{"display_id": out.ID}
	}
	switch out.Kind {
	case engine.Clear:
		o.publish("clear_output", object{"wait": true})
	case engine.Update:
		o.publish("update_display_data", content)
	case engine.Value:
		o.value, _ = out.Data.Data[display.MIMETypeText].(string)
		content["execution_count"] = o.count
		delete(content, "transient") // a notebook file has no place for it
		o.publish("execute_result", content)
	default:
		o.publish("display_data", content)
	}
}

// falseClaims is the failure of a cell that has made any, and else nil.
func (o *outputs) falseClaims(cell engine.Cell) *engine.Failure {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.untrue == nil {
		return nil
	}
	failure := &engine.Failure{Name: "false claim"}
	for _, message := range o.untrue {
		failure.Problems = append(failure.Problems, engine.Problem{Pos: token.Position{Filename: cell.File}, Message: "false claim: " + message})
	}
	return failure
}

func (o *outputs) addText(stream engine.Kind, text string) {
	if o.timer == nil {
		o.first, o.timer = stream, time.AfterFunc(batchTime, o.flush)
	}
	if o.streams[stream].WriteString(text); o.streams[stream].Len() >= batchSize {
		o.flushLocked()
	}
}

func (o *outputs) flush() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.flushLocked()
}

func (o *outputs) flushLocked() {
	if o.timer == nil {
		return
	}
	o.timer.Stop()
	o.timer = nil
	names := [...]string{engine.Stdout: "stdout", engine.Stderr: "stderr"}
	for _, stream := range []engine.Kind{o.first, engine.Stdout + engine.Stderr - o.first} {
		if text := &o.streams[stream]; text.Len() > 0 {
			o.publish("stream", object{"name": names[stream], "text": text.String()})
			text.Reset()
		}
	}
}

// finish returns the text of the cell's value. Its goroutines may go on printing.
func (o *outputs) finish() (value string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.flushLocked()
	o.running = context.Background()
	return o.value
}

// progress draws a bar, moves it, and at the end leaves nothing.
func (o *outputs) progress(u progress.Update) {
	out := engine.Output{Kind: engine.Update, ID: fmt.Sprintf("%s-%d-%d", o.kernel.codec.session, o.count, u.Task)}
	switch {
	case u.Done:
		out.Data = display.MakeData(display.MIMETypeText, "")
	case u.Fraction == 0: // a bar without a value says only that something goes on
		out.Data = display.MakeData3(display.MIMETypeHTML, u.Label, `<progress style="width: 16em; vertical-align: middle"></progress> `+html.EscapeString(u.Label))
	default:
		percent := int(100 * u.Fraction)
		out.Data = display.MakeData3(display.MIMETypeHTML, fmt.Sprintf("%s: %d%%", u.Label, percent),
			fmt.Sprintf(`<progress max="100" value="%d" style="width: 16em; vertical-align: middle"></progress> %[1]d%% %s`, percent, html.EscapeString(u.Label)))
	}
	o.mu.Lock()
	if !o.bars[u.Task] {
		out.Kind, o.bars[u.Task] = engine.Display, true
	}
	o.mu.Unlock()
	o.route(out)
}
