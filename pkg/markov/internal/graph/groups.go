package graph

import "slices"

// groupStates numbers small groups of states, given each transition's chance of being the one that its source takes.
//
// A state joins a group only by one of its own likeliest transitions. So no group spans a barrier,
// or a slow transition while there are fast ones, until the levels have shrunk each side to a few states.
// Every group has at least two states.
func groupStates(in incoming, chance []float32, small bool) (group []int32) {
	const free = -1
	n := in.size()
	enough, most, strong := groupLimits(in, small)
	likeliest, favourite := make([]float32, n), make([]int32, n)
	group = make([]int32, n)
	// The bottom of a well goes first, or it might join a group on the far side of its rim.
	var bottoms, others []int32
	for j := range int32(n) {
		group[j] = free
		pull := float32(0)
		for k := in.start[j]; k < in.start[j+1]; k++ {
			if from := in.from[k]; chance[k] > likeliest[from] {
				likeliest[from], favourite[from] = chance[k], j
			}
			pull += chance[k]
		}
		if pull > 1.5 {
			bottoms = append(bottoms, j)
		} else {
			others = append(others, j)
		}
	}
	var (
		count   int32
		members []int32
	)
	for _, seed := range append(bottoms, others...) {
		if group[seed] != free {
			continue
		}
		group[seed], members = count, append(members[:0], seed)
		for next := 0; next < len(members) && len(members) < enough; next++ {
			j := members[next]
			for k := in.start[j]; k < in.start[j+1] && len(members) < most; k++ {
				if from := in.from[k]; group[from] == free && chance[k] >= strong*likeliest[from] {
					group[from], members = count, append(members, from)
				}
			}
		}
		if len(members) == 1 {
			group[seed] = free
		} else {
			count++
		}
	}
	// The favourite of a state that is still free has a group, or it would have started one with that state.
	for i, g := range group {
		if g == free {
			group[i] = group[favourite[i]]
		}
	}
	return inOrder(group, count)
}

// groupLimits gives the size at which a group stops reaching further out, its greatest size before
// stray states join, and how likely a transition must be beside its state's likeliest.
func groupLimits(in incoming, small bool) (enough, most int, strong float32) {
	if small {
		return 3, 3, 0.9
	}
	// With many neighbours to a state, small groups would leave the next level nearly as many transitions.
	enough = min(max(4, len(in.from)/in.size()), 16)
	if len(in.from) > large {
		enough *= min(max(2, enough/2), 4)
		return enough, 2 * enough, 0.2
	}
	return enough, 2 * enough, 0.5
}

// inOrder renumbers groups by their first states, so that sweeps run the same way on each level.
func inOrder(group []int32, count int32) []int32 {
	after, next := make([]int32, count), int32(0) // one more than each group's new number
	for i, g := range group {
		if after[g] == 0 {
			next++
			after[g] = next
		}
		group[i] = after[g] - 1
	}
	return group
}

// membersOf lists the states of each group.
func membersOf(group []int32, groups int) incoming {
	members := incoming{make([]int32, groups+1), make([]int32, len(group))}
	for _, g := range group {
		members.start[g]++
	}
	for g := range groups {
		members.start[g+1] += members.start[g]
	}
	for i, g := range slices.Backward(group) {
		members.start[g]--
		members.from[members.start[g]] = int32(i)
	}
	return members
}
