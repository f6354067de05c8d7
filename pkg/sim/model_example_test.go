package sim_test

import (
	"context"
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Customers give up if their service does not start in time, and the server breaks down.
var reneging = sim.Model{Setup: func(env *sim.Env) {
	server := env.Resource("server", 1)
	service := env.Sampler("service", sim.Exponential{Rate: 1})
	patience := env.Sampler("patience", sim.Exponential{Rate: 0.2})
	uptime := env.Sampler("uptime", sim.Exponential{Rate: 0.02})
	repair := env.Sampler("repair", sim.Exponential{Rate: 0.25})
	env.Arrivals("customer", sim.Exponential{Rate: 0.9}, func(p *sim.Process) {
		if p.AcquireWithin(server, patience()) {
			p.Wait(service())
			p.Release(server)
		}
	})
	env.Start("breakdown", func(p *sim.Process) {
		p.Priority, p.Preempts = 1, true
		for {
			p.Wait(uptime())
			p.Use(server, repair())
		}
	})
}}

func ExampleModel() {
	result, err := reneging.Simulate(context.Background(), sim.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.0f%% give up\n", 100*result.ResourceBy("server", "customer").Abandoned.Mean)
	// Output: 25% give up
}
