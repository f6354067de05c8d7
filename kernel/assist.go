package kernel

import (
	"context"
	"encoding/json"
	"time"
	"unicode/utf8"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
)

// assistLimit keeps a package that must first be compiled from holding up the shell for long.
const assistLimit = 10 * time.Second

// cursorIn returns the request's code, and its cursor as a byte offset. Clients count code points.
func cursorIn(r *request) (code string, cursor int, err error) {
	var at struct {
		Code   string `json:"code"`
		Cursor *int   `json:"cursor_pos"`
	}
	if err := json.Unmarshal(r.content, &at); err != nil || at.Cursor == nil {
		return at.Code, len(at.Code), err
	}
	runes := []rune(at.Code)
	return at.Code, len(string(runes[:min(max(*at.Cursor, 0), len(runes))])), nil
}

func (k *kernel) complete(ctx context.Context, r *request) (object, error) {
	code, cursor, err := cursorIn(r)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, assistLimit)
	defer cancel()
	candidates, offset := k.session.Complete(ctx, code, cursor)
	start, end := utf8.RuneCountInString(code[:offset]), utf8.RuneCountInString(code[:cursor])
	matches, kinds := []string{}, []object{}
	for _, c := range candidates {
		matches = append(matches, c.Name)
		kinds = append(kinds, object{"start": start, "end": end, "text": c.Name, "type": c.Kind, "signature": c.Signature})
	}
	return object{
		"status": "ok", "matches": matches, "cursor_start": start, "cursor_end": end,
		"metadata": object{"_jupyter_types_experimental": kinds},
	}, nil
}

func (k *kernel) inspect(ctx context.Context, r *request) (object, error) {
	code, cursor, err := cursorIn(r)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, assistLimit)
	defer cancel()
	data := object{}
	if text := k.session.Inspect(ctx, code, cursor); text != "" {
		data[display.MIMETypeText] = text
	}
	return object{"status": "ok", "found": len(data) > 0, "data": data, "metadata": object{}}, nil
}

func (k *kernel) isComplete(ctx context.Context, r *request) (object, error) {
	code, _, err := cursorIn(r)
	if err != nil {
		return nil, err
	}
	readiness, indent := k.session.Ready(ctx, code)
	if readiness == engine.Incomplete {
		return object{"status": readiness, "indent": indent}, nil
	}
	return object{"status": readiness}, nil
}
