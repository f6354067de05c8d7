package queue_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func ExampleMM1() {
	result, err := queue.MM1{ArrivalRate: 3, ServiceRate: 4}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("L = %.2f, W = %.2f\n", result.InSystem, result.Response)

	_, err = queue.MM1{ArrivalRate: 5, ServiceRate: 4}.Solve(context.Background())
	fmt.Println(err)
	// Output:
	// L = 3.00, W = 1.00
	// queue.MM1: ArrivalRate is 5; it must be less than ServiceRate, 4, or the queue grows for ever
}

func ExampleFiniteSource() {
	ctx := context.Background()
	system := queue.FiniteSource{Sources: 5, Servers: 1, RequestRate: 0.2, ServiceRate: 1}
	exact, err := system.Solve(ctx)
	if err != nil {
		log.Fatal(err)
	}
	simulated, err := system.Simulate(ctx, sim.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("wait %.4f, efficiency %.4f\n", exact.Wait, exact.ProcessorEfficiency)
	fmt.Println("the simulation agrees:", simulated.Wait.Covers(exact.Wait))
	// Output:
	// wait 0.9917, efficiency 0.7151
	// the simulation agrees: true
}

func ExampleUnequal() {
	for _, policy := range []queue.Policy{queue.Random, queue.Fastest} {
		system := queue.Unequal{ArrivalRate: 3, ServiceRates: []float64{3, 1, 0.2}, Policy: policy}
		result, err := system.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: response %.4f\n", policy, result.Response)
	}
	// Output:
	// random: response 1.2984
	// fastest: response 1.2276
}

// Eight servers are saturated by 200 terminals, so R = 200/8 - 10.
func ExampleClosed() {
	network := queue.Closed{
		Population: 200, ThinkTime: 10,
		Stations: []queue.Station{{Name: "cpu", Servers: 8, ServiceRate: 1}},
		Visits:   []float64{1},
	}
	result, err := network.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("throughput %.2f, response %.2f\n", result.Throughput, result.Response)
	// Output: throughput 8.00, response 15.00
}

// Half the jobs go round again, so the station works at the rate 2.
func ExampleOpen() {
	network := queue.Open{
		Stations:     []queue.Station{{Servers: 1, ServiceRate: 3}},
		ArrivalRates: []float64{1},
		Routing:      [][]float64{{0.5}},
	}
	result, err := network.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a visit takes %.2f, a job %.2f\n", result.Stations[0].Response, result.Response)
	// Output: a visit takes 1.00, a job 2.00
}

func ExampleGeneral() {
	ctx := context.Background()
	service := sim.Hyperexponential{Probabilities: []float64{0.9, 0.1}, Rates: []float64{90, 15}}
	q := queue.General{Interarrival: sim.Exponential{Rate: 400}, Service: service, Servers: 8}
	slowest, _ := q.ResponseQuantile(ctx, 0.99)
	servers, _ := q.FewestServers(ctx, queue.Goal{Share: 0.99, Within: 0.2})
	fmt.Printf("99%% within %.3f s; %d servers are enough for 0.2 s\n", slowest, servers)
	// Output: 99% within 0.178 s; 8 servers are enough for 0.2 s
}
