package sim

import "container/heap"

// request is a process's place at a resource, from asking until release, or in a line at a store.
type request struct {
	process  *Process
	priority int
	order    uint64
	asked    float64

	line    *requests // that it waits in
	index   int       // there, or among the holders
	counter *gauge    // of that line

	resource *Resource // nil at a store
	usage    *usage
	started  bool     // it has had a unit
	next     *request // that the process holds
}

func (p *Process) newRequest() *request {
	e := p.env
	q := reuse(&e.spare)
	e.requests++
	*q = request{process: p, priority: p.Priority, order: e.requests, asked: e.now}
	return q
}

func (q *request) recycle() {
	e := q.process.env
	e.spare = append(e.spare, q)
}

func (q *request) precedes(other *request) bool {
	return q.priority > other.priority || q.priority == other.priority && q.order < other.order
}

func (q *request) join(line *requests, counter *gauge) {
	q.line, q.counter = line, counter
	counter.add(1, q.process.env.now)
	heap.Push(line, q)
}

func (q *request) leave() {
	q.counter.add(-1, q.process.env.now)
	heap.Remove(q.line, q.index)
}

// withdraw is for a request whose patience has run out.
func (q *request) withdraw() {
	q.leave()
	if q.usage != nil {
		q.usage.abandoned++
	}
	q.recycle()
}

// requests is a heap with the next to be served first.
type requests []*request

func (h *requests) Len() int           { return len(*h) }
func (h *requests) Less(i, j int) bool { return (*h)[i].precedes((*h)[j]) }

func (h *requests) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (h *requests) Push(value any) {
	q := value.(*request)
	q.index, *h = len(*h), append(*h, q)
}

func (h *requests) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
