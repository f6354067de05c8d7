package bus

import (
	"context"
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/internal/birthdeath"
	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// Arbitration says who gets a bus that has come free. It matters only when there
// are several buses, and fewer than both modules and processors.
type Arbitration int

// Both rules choose among the modules that have a request and no bus.
const (
	RandomModule  Arbitration = iota // any, with equal chances
	OldestRequest                    // the one whose request has waited longest
)

func (a Arbitration) String() string {
	switch a {
	case RandomModule:
		return "random module"
	case OldestRequest:
		return "oldest request"
	}
	return fmt.Sprintf("Arbitration(%d)", int(a))
}

// Multiple has buses that each join every processor to every module. A request
// goes to any module with equal chances, and needs that module and any one bus.
type Multiple struct {
	Processors, Modules, Buses int
	// Load is the mean access time over the mean active time.
	Load        float64
	Arbitration Arbitration
}

// mostParts bounds the processors and the modules.
const mostParts = 10_000_000

func (m Multiple) validate() error {
	if m.Arbitration != RandomModule && m.Arbitration != OldestRequest {
		return fmt.Errorf("bus.Multiple: Arbitration is %d; it must be bus.RandomModule or bus.OldestRequest", int(m.Arbitration))
	}
	return param.First("bus.Multiple",
		param.Between("Processors", m.Processors, 1, mostParts),
		param.Between("Modules", m.Modules, 1, mostParts),
		param.AtLeast("Buses", m.Buses, 1),
		param.Demand("Load", m.Load),
		param.Demand("Processors × Load", float64(m.Processors)*m.Load))
}

func (m Multiple) size() size { return size{m.Processors, m.Modules, m.Buses} }

// Solve gives the exact steady state. Where [RandomModule] matters it needs a
// chain on the modules' queues, and refuses one of more than a million states.
func (m Multiple) Solve(ctx context.Context) (Result[float64], error) {
	if err := m.validate(); err != nil {
		return Result[float64]{}, err
	}
	switch {
	case m.Buses >= min(m.Modules, m.Processors):
		// A closed network: every way to spread n requests over the modules is equally likely.
		return m.solveByCount(ctx, func(n int) (accessing, waiting float64) {
			share := float64(n) / float64(n-1+m.Modules)
			return share * float64(m.Modules), share * float64(n-1)
		})
	case m.Buses == 1:
		return m.solveByCount(ctx, func(n int) (accessing, waiting float64) { return 1, float64(n - 1) })
	case m.Arbitration == OldestRequest:
		return m.solveOldest(ctx)
	}
	return m.solveChain(ctx)
}

// solveByCount solves a machine of product form, given how n requests divide on average.
func (m Multiple) solveByCount(ctx context.Context, divide func(n int) (accessing, waiting float64)) (Result[float64], error) {
	p, err := birthdeath.Process{
		Last:  m.Processors,
		Birth: func(n int) float64 { return float64(m.Processors-n) * m.Load },
		Death: func(n int) float64 {
			accessing, _ := divide(n)
			return accessing
		},
	}.Solve(ctx)
	if err != nil {
		return Result[float64]{}, err
	}
	mean := occupancy{active: float64(m.Processors) * p[0]}
	for n := 1; n < len(p); n++ {
		accessing, waiting := divide(n)
		mean.add(occupancy{float64(m.Processors - n), waiting, accessing, accessing}, p[n])
	}
	return m.size().result(mean), nil
}

// solveOldest uses the product form of a queue whose rate of service does not
// depend on its order. Listed by age, each request divides the weight of the
// list by the number of accesses that it and the older ones keep under way.
func (m Multiple) solveOldest(ctx context.Context) (Result[float64], error) {
	task := progress.Start(ctx, "Solving")
	defer task.Done()
	const negligible = 1e-290 // arithmetic on smaller numbers is slow
	modules := float64(m.Modules)
	accessing, waiting := make([]float64, m.Processors+1), make([]float64, m.Processors+1)
	// Among lists of n requests, weight[k] is in proportion to the chance that k are under way.
	weight, total := make([]float64, m.Buses+1), 1.0
	weight[0] = 1
	for n := 1; n <= m.Processors; n++ {
		if err := ctx.Err(); err != nil {
			return Result[float64]{}, err
		}
		task.Set(float64(n) / float64(m.Processors))
		scale := 1 / (total * modules)
		total = 0
		for k := min(n, m.Buses); k > 0; k-- {
			unchanged := float64(k) // the modules to which one more request starts no access
			if k == m.Buses {
				unchanged = modules
			}
			weight[k] = (weight[k]*unchanged + weight[k-1]*(modules-float64(k-1))) * scale / float64(k)
			if weight[k] < negligible {
				weight[k] = 0
			}
			total += weight[k]
			waiting[n] += weight[k] * float64(n-k)
		}
		weight[0] = 0
		accessing[n], waiting[n] = 1/total, waiting[n]/total
	}
	return m.solveByCount(ctx, func(n int) (float64, float64) { return accessing[n], waiting[n] })
}
