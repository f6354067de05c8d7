// Package sim is what simulators share: an event calendar, distributions,
// seeded streams, and the statistics that turn runs into confidence intervals.
//
// The shortest way to write a simulation is a [Model] of processes that wait,
// acquire and release. A model of your own events goes to [Replicate] if it ends
// by itself, and to [SteadyState], which also removes its warm-up, if it runs for
// ever. All three use all cores, and give the same result on any number of them.
package sim
