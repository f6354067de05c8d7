package kernel

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
)

// queueingTime lets the rest of a "Run All" arrive, since a cell can fail in a millisecond.
const queueingTime = 50 * time.Millisecond

// expect tells the engine of a cell as soon as it arrives, which under Run All is long before its turn.
func (k *kernel) expect(r *request) {
	var cell struct {
		Code string `json:"code"`
	}
	if r.kind == "execute_request" && json.Unmarshal(r.content, &cell) == nil {
		k.session.Expect(cell.Code)
	}
}

func (k *kernel) execute(ctx context.Context, r *request) (object, error) {
	wish := struct {
		Code            string            `json:"code"`
		Silent          bool              `json:"silent"`
		StoreHistory    bool              `json:"store_history"`
		UserExpressions map[string]string `json:"user_expressions"`
		AllowStdin      bool              `json:"allow_stdin"`
		StopOnError     bool              `json:"stop_on_error"`
	}{StoreHistory: true, StopOnError: true}
	if err := json.Unmarshal(r.content, &wish); err != nil {
		return nil, err
	}
	if r.received.Before(k.abortBefore) {
		return object{"status": "aborted", "execution_count": k.count}, nil
	}
	ctx, cancel := k.interruptible(ctx)
	defer cancel()
	k.closeReplaced(ctx, r)

	stored := wish.StoreHistory && !wish.Silent
	cell := engine.Cell{Code: wish.Code, File: "In[*]"}
	if stored {
		k.count++
		cell.File = fmt.Sprintf("In[%d]", k.count)
	}
	out := &outputs{kernel: k, parent: r, listener: listenerOf(r, wish.AllowStdin), count: k.count, silent: wish.Silent, running: ctx, bars: map[uint64]bool{}}
	if stored {
		k.cells.add(cell.File, out)
	}
	out.publish("execute_input", object{"code": wish.Code, "execution_count": k.count})
	client := engine.Client{Output: k.withPanels(out), Progress: out.progress}
	if wish.AllowStdin {
		client.Input = func() (string, error) { return k.prompt(ctx, out) }
	}
	failure := k.session.Execute(ctx, cell, client)
	value := out.finish()
	failure = cmp.Or(failure, out.falseClaims(cell))
	if stored {
		k.history = append(k.history, entry{k.count, wish.Code, value})
	}
	if failure == nil {
		return object{"status": "ok", "execution_count": k.count, "payload": []object{}, "user_expressions": k.evaluate(ctx, wish.UserExpressions)}, nil
	}

	out.publish("error", k.describe(failure))
	if wish.StopOnError && !wish.Silent {
		time.Sleep(queueingTime)
		k.abortBefore = time.Now()
	}
	reply := k.describe(failure)
	reply["status"], reply["execution_count"] = "error", k.count
	return reply, nil
}

func (k *kernel) evaluate(ctx context.Context, expressions map[string]string) object {
	results := object{}
	for name, code := range expressions {
		result := object{"status": "ok", "data": object{}, "metadata": object{}}
		failure := k.session.Execute(ctx, engine.Cell{Code: code, File: name}, engine.Client{Output: func(out engine.Output) {
			if out.Kind == engine.Value {
				result["data"], result["metadata"] = out.Data.Data, orEmpty(out.Data.Metadata)
			}
		}})
		if failure != nil {
			result = k.describe(failure)
			result["status"] = "error"
		}
		results[name] = result
	}
	return results
}

// describe words a failure, with the lines that it points at.
func (k *kernel) describe(failure *engine.Failure) object {
	const red, plain = "\x1b[0;31m", "\x1b[0m"
	var traceback, problems []string
	for _, problem := range failure.Problems {
		problems = append(problems, problem.String())
		traceback = append(traceback, red+problem.String()+plain)
		if line, ok := k.typedAt(problem.Pos.Filename, problem.Pos.Line); ok {
			traceback = append(traceback, "    "+line)
			if column := problem.Pos.Column; column > 0 && column <= len(line)+1 {
				traceback = append(traceback, "    "+indentLike(line[:column-1])+red+"^"+plain)
			}
		}
	}
	for _, frame := range failure.Trace {
		traceback = append(traceback, "at "+frame.String())
	}
	return object{"ename": failure.Name, "evalue": strings.Join(problems, "\n"), "traceback": traceback}
}

func (k *kernel) typedAt(file string, line int) (string, bool) {
	var count int
	if _, err := fmt.Sscanf(file, "In[%d]", &count); err != nil || count < 1 || count > len(k.history) {
		return "", false
	}
	lines := strings.Split(k.history[count-1].input, "\n")
	if line < 1 || line > len(lines) {
		return "", false
	}
	return lines[line-1], true
}

func indentLike(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, text)
}

// prompt asks the client that sent the cell for a line of input.
func (k *kernel) prompt(ctx context.Context, out *outputs) (string, error) {
	out.flush()
	client := k.stdin.holder(out.parent.from.identity)
	for wait := 0; client == nil && wait < 20; wait++ { // it may still be connecting
		time.Sleep(50 * time.Millisecond)
		client = k.stdin.holder(out.parent.from.identity)
	}
	if client == nil {
		return "", io.EOF
	}
	for len(k.inputs) > 0 {
		<-k.inputs // answers to prompts that were interrupted
	}
	client.send(k.codec.encode(out.parent.envelope, "input_request", out.parent, object{"prompt": "", "password": false}))
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case r := <-k.inputs:
		var reply struct {
			Value string `json:"value"`
		}
		const controlD = "\x04"
		if json.Unmarshal(r.content, &reply) != nil || reply.Value == controlD {
			return "", io.EOF
		}
		return reply.Value + "\n", nil
	}
}
