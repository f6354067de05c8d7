package queue

import (
	"fmt"
	"math"
	"slices"
)

// phaseModel is the Markov chain of a [General] with phase-type times. Its level
// is the number present. Within a level, a crowd is the number of servers in
// each phase and the phase of patience at each place in the queue, and a state is
// a crowd and the phase of the next arrival.
type phaseModel struct {
	arrival, service, patience phases
	servers                    int
	spreads                    []spread
}

// spread is a way to spread busy servers over the phases. It leaves out phase
// 0, which has the rest, so that it keeps its number at every level.
type spread struct {
	counts      []int
	total       int
	plus, minus []int // the spread with one server more, or fewer, in each phase
}

// endless is the patience of those who never leave.
func endless() phases { return onePhase(0) }

// spreadCount is the number of ways to spread the servers that are busy at a level.
func (m *phaseModel) spreadCount(level int) float64 {
	count := 1.0
	for k := 1; k < m.service.count(); k++ {
		count = count * float64(min(level, m.servers)+k) / float64(k)
	}
	return count
}

func (m *phaseModel) crowdCount(level int) float64 {
	return m.spreadCount(level) * math.Pow(float64(m.patience.count()), float64(max(0, level-m.servers)))
}

func (m *phaseModel) crowds(level int) int { return int(m.crowdCount(level)) }

func (m *phaseModel) states(level int) int { return m.crowds(level) * m.arrival.count() }

// listSpreads numbers the spreads up to a level, those of fewer servers first.
func (m *phaseModel) listSpreads(level int) {
	phases, numbers := m.service.count(), map[string]int{}
	m.spreads = nil
	number := func(counts []int, total int) int {
		key := fmt.Sprint(counts)
		if _, known := numbers[key]; !known {
			numbers[key] = len(m.spreads)
			m.spreads = append(m.spreads, spread{counts, total, make([]int, phases), make([]int, phases)})
		}
		return numbers[key]
	}
	number(make([]int, phases), 0)
	for i := 0; i != len(m.spreads); i++ { // the list grows meanwhile
		s := m.spreads[i]
		s.plus[0], s.minus[0] = i, i
		for phase := 1; phase < phases && s.total < min(level, m.servers); phase++ {
			counts := slices.Clone(s.counts)
			counts[phase]++
			s.plus[phase] = number(counts, s.total+1)
			m.spreads[s.plus[phase]].minus[phase] = i
		}
	}
}

// change says how a crowd moves without an arrival.
type change int

const (
	phaseChanged change = iota // within the level
	completed
	abandoned
)

// changes lists the moves of every crowd at a level. The number of a crowd is
// its spread plus its queue times the spreads; a queue has a digit for each
// place, and the head is the lowest.
func (m *phaseModel) changes(level int, visit func(kind change, from, to int, rate float64)) {
	busy, waiting, base := min(level, m.servers), max(0, level-m.servers), m.patience.count()
	spreads := int(m.spreadCount(level))
	for from := range m.crowds(level) {
		s, queue := &m.spreads[from%spreads], from/spreads
		for phase, count := range s.counts {
			if phase == 0 {
				count = busy - s.total
			}
			if count == 0 {
				continue
			}
			rest, exit := s.minus[phase], float64(count)*m.service.exits[phase]
			for _, move := range m.service.moves[phase] {
				visit(phaseChanged, from, queue*spreads+m.spreads[rest].plus[move.to], float64(count)*move.weight)
			}
			if waiting == 0 {
				visit(completed, from, rest, exit)
				continue
			}
			for _, next := range m.service.start {
				visit(completed, from, queue/base*spreads+m.spreads[rest].plus[next.to], exit*next.weight)
			}
		}
		if base == 1 {
			if waiting > 0 {
				visit(abandoned, from, from, float64(waiting)*m.patience.exits[0])
			}
			continue
		}
		for place, unit := 0, 1; place < waiting; place, unit = place+1, unit*base {
			phase := queue / unit % base
			for _, move := range m.patience.moves[phase] {
				visit(phaseChanged, from, from+(move.to-phase)*unit*spreads, move.weight)
			}
			visit(abandoned, from, (queue/unit/base*unit+queue%unit)*spreads+from%spreads, m.patience.exits[phase])
		}
	}
}

// joins lists what an arrival makes of every crowd at a level.
func (m *phaseModel) joins(level int, visit func(from, to int, chance float64)) {
	crowds := m.crowds(level)
	for from := range crowds {
		if level < m.servers {
			for _, first := range m.service.start {
				visit(from, m.spreads[from].plus[first.to], first.weight)
			}
			continue
		}
		for _, first := range m.patience.start {
			visit(from, from+first.to*crowds, first.weight)
		}
	}
}

// arrivals lists the moves from the states of a level to those of the next.
func (m *phaseModel) arrivals(level int, visit func(from, to int, rate float64)) {
	m.joins(level, func(from, to int, chance float64) { m.renew(from, to, chance, visit) })
}

// renew lists the moves of the arrival's phase at an arrival that turns one crowd into another.
func (m *phaseModel) renew(from, to int, chance float64, visit func(from, to int, rate float64)) {
	phases := m.arrival.count()
	for phase, exit := range m.arrival.exits {
		if exit > 0 {
			for _, next := range m.arrival.start {
				visit(from*phases+phase, to*phases+next.to, chance*exit*next.weight)
			}
		}
	}
}
