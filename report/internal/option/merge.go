package option

import (
	"slices"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Merge lays fields over earlier ones, as Quarto does: maps merge, lists join, and anything else is replaced.
func Merge(earlier, later []Value) []Value {
	merged := slices.Clone(earlier)
	for _, v := range later {
		if i := slices.IndexFunc(merged, func(old Value) bool { return old.Key == v.Key }); i >= 0 {
			merged[i] = over(merged[i], v)
		} else {
			merged = append(merged, v)
		}
	}
	return merged
}

// joined are the keys whose values add up even where each names one thing.
var joined = []string{"bibliography", "css", "nocite", "include-in-header", "include-before-body", "include-after-body", "header-includes"}

func over(old, v Value) Value {
	switch {
	case v.Key == "params":
		own := slices.DeleteFunc(slices.Clone(old.Items), func(p Value) bool { return v.Field(p.Key).Key != "" })
		v.Items = append(own, v.Items...) // a parameter that is a list is one value
	case old.Kind == List && v.Kind == List, slices.Contains(joined, v.Key):
		items := old.List()
		for _, item := range v.List() {
			if item.Text == "" || !slices.ContainsFunc(items, func(other Value) bool { return other.Text == item.Text }) {
				items = append(items, item)
			}
		}
		v.Kind, v.Text, v.Items = List, "", items
	case old.Kind == Map && v.Kind == Map:
		v.Items = Merge(old.Items, v.Items)
	}
	return v
}

// For gives a copy that records its faults in another log.
func (v Value) For(log *source.Log) Value {
	v.log, v.Items = log, slices.Clone(v.Items)
	for i := range v.Items {
		v.Items[i] = v.Items[i].For(log)
	}
	return v
}
