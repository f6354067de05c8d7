package front

import (
	"slices"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// inherited flattens a project's layers of settings, weakest first, to the options for one format.
func inherited(layers []option.Value, format tree.Format, log *source.Log) []option.Value {
	var options []option.Value
	for _, layer := range layers {
		options = option.Merge(option.Merge(options, layer.Items), formatOptions(layer.Field("format"), format, log))
	}
	return slices.DeleteFunc(options, func(v option.Value) bool { return v.Key == "format" })
}

// isInherited reports whether a field is the project's, and not the document's own.
func (m *Matter) isInherited(field option.Value) bool {
	return slices.ContainsFunc(m.inherited, func(v option.Value) bool {
		return v.KeyPos == field.KeyPos || slices.ContainsFunc(v.Items, func(inner option.Value) bool { return inner.KeyPos == field.KeyPos })
	})
}
