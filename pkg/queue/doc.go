// Package queue solves and simulates queues and queueing networks.
//
// A model is a plain struct. Solve gives its exact steady state, and Simulate
// estimates the same measures from its rules alone. Both fill the same result
// type, with float64 or with [sim.Estimate].
//
//   - One station: [MM1], [MMc], [MMcK], [MMInf], [MG1] and [BirthDeath].
//   - One station with any times, and customers who give up: [General].
//   - Classes of different urgency: [Priority].
//   - Processors that share a memory: [FiniteSource].
//   - Servers of different speeds: [Unequal].
//   - Networks: [Open], [Closed], [Multiclass] and the most general, [Network].
//
// Every model of one station has exact percentiles, such as [MMc.ResponseQuantile],
// and every model has simulated ones, from SimulateTails.
//
// Rates may be in any unit of time, and results are in the same unit. Service
// is first come, first served, except between the classes of a [Priority].
package queue
