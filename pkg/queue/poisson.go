package queue

import (
	"context"
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/internal/birthdeath"
	"github.com/tandem-notebook/tandem/pkg/internal/param"
)

// poissonStation is any station with Poisson arrivals whose rate of service
// depends on the number of busy servers alone.
type poissonStation struct {
	arrivalRate       float64
	servers, capacity int // a capacity of 0 is unbounded
	rate              func(busy int) float64
}

// stable refuses a queue that would grow for ever.
func stable(arrivalRate, fullRate float64, bound string) error {
	const rounding = 1e-14 // 3 × 0.1 exceeds 0.3, but is meant to equal it
	if arrivalRate < fullRate*(1-rounding) {
		return nil
	}
	return fmt.Errorf("ArrivalRate is %g; it must be less than %s, %.14g, or the queue grows for ever", arrivalRate, bound, fullRate)
}

// fits refuses a count whose distribution would not fit in memory.
func fits(field string, count int, instead string) error {
	if count <= birthdeath.MostStates {
		return nil
	}
	return fmt.Errorf("%s is %d, which makes more than the %d states that fit; %s", field, count, birthdeath.MostStates, instead)
}

func (s poissonStation) solve(ctx context.Context) (Result[float64], error) {
	process := birthdeath.Process{
		Last:  s.capacity,
		Birth: func(int) float64 { return s.arrivalRate },
		Death: func(n int) float64 { return s.rate(min(n, s.servers)) },
	}
	if s.capacity == 0 {
		process.Last = s.servers
		process.Beyond = s.arrivalRate / (s.rate(s.servers) - s.arrivalRate)
	}
	p, err := process.Solve(ctx)
	if err != nil {
		return Result[float64]{}, err
	}

	var busy, inQueue, accepted, delayed, blocking float64
	for n, pn := range p {
		busy += float64(min(n, s.servers)) * pn
		inQueue += float64(max(n-s.servers, 0)) * pn
		if n == s.capacity && n > 0 {
			blocking = pn
			break
		}
		accepted += pn
		if n >= s.servers {
			delayed += pn
		}
	}
	if s.capacity == 0 { // the queue is geometric
		queueing := p[s.servers] * process.Beyond
		busy += float64(s.servers) * queueing
		inQueue = queueing * (1 + process.Beyond)
		accepted, delayed = 1, delayed+queueing
		p = withTail(p, s.arrivalRate/s.rate(s.servers), process.Beyond)
	}
	measures := byLittle(busy, inQueue, s.arrivalRate*accepted)
	switch {
	case busy < vanishing: // the limit, in which each customer is alone
		measures = byWait(s.arrivalRate, 0, 1/s.rate(1))
	case accepted < vanishing: // and in which the station is always full
		measures = byLittle(busy, inQueue, s.rate(min(s.servers, s.capacity)))
	}
	if err := inRange("ArrivalRate and rates of service", measures); err != nil {
		return Result[float64]{}, param.First("queue", err)
	}
	return Result[float64]{
		Measures:    measures,
		Utilisation: busy / float64(s.servers), Empty: p[0], Delayed: delayed, Blocking: blocking, Distribution: p,
	}, nil
}

// withTail continues a distribution in a constant ratio.
func withTail(p []float64, ratio, beyond float64) []float64 {
	const negligible, longest = 1e-16, 1_000_000
	for end := len(p) + longest; len(p) < end && p[len(p)-1]*beyond >= negligible; {
		p = append(p, p[len(p)-1]*ratio)
	}
	return p
}
