package queue

import (
	"context"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// mostWatched bounds the memory for percentiles: it counts stations times classes.
const mostWatched = 200

func (n networkRules) tails(ctx context.Context, opts sim.Options) (ClassTails, error) {
	if err := n.simulable(); err != nil {
		return ClassTails{}, err
	}
	watched := len(n.stations)
	if watched*len(n.classes) > mostWatched {
		watched = 0
	}
	all, err := simulateTails(ctx, opts, len(n.classes)*(1+watched), func(rep sim.Replication) func(int, []sim.Histogram) {
		run, unread := n.start(rep), make([]sim.Average, n.measures())
		return func(steps int, times []sim.Histogram) {
			for class, gauges := range run.gauges {
				run.whole(class).times, times = times[:timesInPair], times[timesInPair:]
				for k := range watched {
					gauges[k].times, times = times[:timesInPair], times[timesInPair:]
				}
			}
			run.advance(steps, unread)
		}
	})
	var result ClassTails
	for group := range slices.Chunk(all, 1+watched) {
		class := group[0]
		class.Name = nameOr(n.classes[len(result.Classes)].name, len(result.Classes))
		for k, station := range group[1:] {
			station.Name = nameOr(n.stations[k].Name, k)
			class.Stations = append(class.Stations, station)
		}
		result.Classes = append(result.Classes, class)
	}
	return result, err
}

func onlyClass(r ClassTails, err error) (Tails, error) {
	if err != nil {
		return Tails{}, err
	}
	r.Classes[0].Name = ""
	return r.Classes[0], nil
}
