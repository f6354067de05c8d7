package engine

import (
	"encoding/json"
	"slices"
)

func sizeOf(out Output) int {
	size := len(out.Text)
	for _, form := range out.Data.Data {
		switch form := form.(type) {
		case string:
			size += len(form)
		case []byte:
			size += len(form)
		case json.RawMessage:
			size += len(form)
		}
	}
	return size
}

// collect adds an output to a cell's result, as a notebook would show it.
func collect(results []Result, index int, out Output) {
	outputs := &results[index].Outputs
	switch out.Kind {
	case Clear:
		*outputs = slices.DeleteFunc(*outputs, func(o Output) bool {
			_, isFalse := o.FalseClaim()
			return !isFalse // which must still fail its cell
		})
	case Update:
		out.Kind = Display
		for _, result := range results {
			if i := slices.IndexFunc(result.Outputs, func(o Output) bool { return o.ID == out.ID }); i >= 0 {
				result.Outputs[i] = out
				return
			}
		}
		*outputs = append(*outputs, out)
	case Stdout, Stderr:
		// The two streams race, so between displays each is kept whole, standard output first.
		at := len(*outputs)
		for at > 0 && (*outputs)[at-1].Kind <= Stderr && (*outputs)[at-1].Kind >= out.Kind {
			at--
		}
		if at < len(*outputs) && (*outputs)[at].Kind == out.Kind {
			(*outputs)[at].Text += out.Text
		} else {
			*outputs = slices.Insert(*outputs, at, out)
		}
	default:
		*outputs = append(*outputs, out)
	}
}
