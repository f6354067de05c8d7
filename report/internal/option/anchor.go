package option

import "slices"

// anchors has the values that &name has marked so far.
type anchors struct {
	values map[string]Value
	// copied counts the values that aliases stand for, since a few lines can make billions.
	copied int
}

// follow gives the value that an alias stands for.
func (a *anchors) follow(name string, alias Value) Value {
	const mostCopied = 10_000
	v, ok := a.values[name]
	if !ok {
		alias.Errorf("nothing before this has the anchor &%s; put text that starts with * in quotes", name)
		return alias
	}
	if a.copied += size(v); a.copied > mostCopied {
		alias.Errorf("the aliases are past the limit of %d values; use fewer", mostCopied)
		return alias
	}
	return v
}

func size(v Value) int {
	n := 1
	for _, item := range v.Items {
		n += size(item)
	}
	return n
}

// withMerged puts the fields of the maps under the key << in its place, but for those that are there already.
func withMerged(fields []Value) []Value {
	i := slices.IndexFunc(fields, func(v Value) bool { return v.Key == "<<" })
	if i < 0 {
		return fields
	}
	others := fields[i].List()
	fields = slices.Delete(fields, i, i+1)
	for _, other := range others {
		for _, field := range other.Fields() {
			if !slices.ContainsFunc(fields, func(v Value) bool { return v.Key == field.Key }) {
				fields = append(fields, field)
			}
		}
	}
	return fields
}
