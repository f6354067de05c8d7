package front

import (
	"maps"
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
	known := append(slices.Collect(maps.Keys(new(Defaults).Readers())), "timeout", "cache", "freeze")
	for i, field := range options {
		if field.Key != "execute" {
			continue
		}
		options[i].Items = slices.DeleteFunc(slices.Clone(field.Items), func(v option.Value) bool {
			// A slip for echo or include would publish what was to be hidden, so that stays a fault.
			ignored := !slices.Contains(known, v.Key) && source.Suggest(v.Key, known, "") == "" && v.Key != "enabled"
			if ignored {
				log.Noticef(v.KeyPos, "the option %s is not supported, and is ignored", v.Key)
			}
			return ignored
		})
	}
	return slices.DeleteFunc(options, func(v option.Value) bool { return v.Key == "format" })
}

// isInherited reports whether a field is the project's, and not the document's own.
func (m *Matter) isInherited(field option.Value) bool {
	return slices.ContainsFunc(m.inherited, func(v option.Value) bool { return v.KeyPos == field.KeyPos })
}

// Borrow takes from a project's settings the keys that the body's conditions read, unless the document has its own.
func (m *Matter) Borrow(settings []option.Value, body []source.Line, log *source.Log) {
	all := option.Value{Kind: option.Map, Items: settings}.For(log)
	var asked []option.Value
	for _, field := range option.Merge(all.Items, formatOptions(all.Field("format"), m.Format, new(source.Log))) {
		if asksFor(body, field.Key) {
			asked = append(asked, field)
		}
	}
	m.Options = option.Merge(asked, m.Options)
}
