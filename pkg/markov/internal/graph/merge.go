package graph

// merging says how the transitions between groups make up those of the next level. They are listed by the
// group that they enter, so that their sums are in one place of memory at a time, and cores can share the groups.
type merging struct {
	members incoming // of each group
	first   []int32  // the first part into each group
	parts   []part
}

type part struct {
	source int32   // a transition or, on the first level, which has no shifts, the state that it leaves
	whole  int32   // the transition of the next level
	share  float32 // of the flow of that
}

// link finds the transitions of the next level, and makes room for their parts.
func (l *level) link(groups int) {
	c, m := l.coarse, &l.merged
	m.members, m.first, c.start = membersOf(l.group, groups), resized(m.first, groups+1), resized(c.start, groups+1)
	inParts(groups, len(l.from), func(low, high int) {
		seen := make([]int32, groups) // one more than the latest group that each leads to
		var entries []entry
		for g := low; g < high; g++ {
			entries = l.entries(entries[:0], g)
			m.first[g+1], c.start[g+1] = int32(len(entries)), 0
			for _, e := range entries {
				if int(seen[e.group]) != g+1 {
					seen[e.group] = int32(g + 1)
					c.start[g+1]++
				}
			}
		}
	})
	for g := range groups {
		m.first[g+1] += m.first[g]
		c.start[g+1] += c.start[g]
	}
	count := int(c.start[groups])
	c.from, c.shift, c.exp = resized(c.from, count), resized(c.shift, count), resized(c.exp, count)
	m.parts = resized(m.parts, int(m.first[groups]))
}

// entry is a transition into a group from another.
type entry struct{ transition, state, group int32 }

// entries appends those of a group. Each loop is short, so that its reads of memory overlap.
func (l *level) entries(list []entry, g int) []entry {
	members := l.merged.members
	for _, j := range members.from[members.start[g]:members.start[g+1]] {
		for k := l.start[j]; k < l.start[j+1]; k++ {
			list = append(list, entry{transition: k})
		}
	}
	for n := range list {
		list[n].state = l.from[list[n].transition]
	}
	for n := range list {
		list[n].group = l.group[list[n].state]
	}
	count := 0
	for _, e := range list {
		if list[count] = e; int(e.group) != g {
			count++
		}
	}
	return list[:count]
}

// merge gives some groups their transitions on the next level, whose flows are the sums of those between groups.
func (h *hierarchy) merge(l *level, low, high int) {
	c, m := l.coarse, &l.merged
	after := make([]int32, c.size()) // one more than the latest transition from each group
	var (
		entries     []entry
		flows, sums []scaled
	)
	for g := low; g < high; g++ {
		entries = l.entries(entries[:0], g)
		flows, sums = resized(flows, len(entries)), sums[:0]
		for n, e := range entries {
			flows[n] = h.flow(l, e.transition)
		}
		first, parts := c.start[g], m.parts[m.first[g]:m.first[g+1]]
		for n, e := range entries {
			if after[e.group] <= first {
				sums = append(sums, nothing)
				after[e.group] = first + int32(len(sums))
				c.from[after[e.group]-1] = e.group
			}
			k := after[e.group] - 1 - first
			sums[k] = sums[k].plus(flows[n])
		}
		for n, e := range entries {
			whole := after[e.group] - 1
			if parts[n] = (part{e.transition, whole, flows[n].shareOf(sums[whole-first])}); l == &h.first {
				parts[n].source = e.state
			}
		}
		for k, sum := range sums {
			c.shift[int(first)+k], c.exp[int(first)+k] = sum.frac, int32(sum.exp)
		}
	}
}

// passOn gives each transition of the next level the mean correction of those that it merges.
func (l *level) passOn(factors bool) {
	c, m := l.coarse, &l.merged
	inParts(c.size(), len(m.parts), func(low, high int) {
		parts, sums, value, from, shift := m.parts[m.first[low]:m.first[high]], c.shift, l.value, l.from, l.shift
		clear(sums[c.start[low]:c.start[high]])
		switch {
		case shift == nil:
			for _, p := range parts {
				sums[p.whole] += float64(p.share) * value[p.source]
			}
		case factors:
			for _, p := range parts {
				sums[p.whole] += float64(p.share) * (value[from[p.source]] * shift[p.source])
			}
		default:
			for _, p := range parts {
				sums[p.whole] += float64(p.share) * (value[from[p.source]] + shift[p.source])
			}
		}
	})
}
