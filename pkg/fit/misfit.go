package fit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Where no repeated measurements show the noise, these are taken to be more than it.
const (
	largeError = 0.08 // the standard error of the fit, over the mean throughput
	largeMiss  = 0.2  // at one load
)

// judge says whether and how the law fails the measurements. The tests take the
// curve that is best for the data's weights, and the words are about the one that is reported.
func judge(r *region, plain levels, reported curve) (misfit bool, warnings []string) {
	const rounding = 1e-6
	worst, miss, mean := plain[0], 0.0, 0.0
	for _, l := range plain {
		if m := math.Abs(reported.at(l.load)/l.mean - 1); m > miss {
			worst, miss = l, m
		}
		mean += l.count * l.mean
	}
	if miss < rounding {
		return false, nil
	}
	n := plain.count()
	standardError := math.Sqrt(plain.squares(reported)/(n-float64(len(reported)))) / (mean / n)
	missed := fmt.Sprintf("it gives %.4g at the load %g, where %.4g was measured", reported.at(worst.load), worst.load, worst.mean)
	const repeat = " Repeated measurements would tell whether that is noise."
	superlinear := slices.ContainsFunc(plain, func(l level) bool { return l.mean/l.load > (1+largeMiss)*plain[0].mean/plain[0].load })
	switch p, tested := r.data.lackOfFit(r.best); {
	case reported[1] == 0 && superlinear && (!tested || p <= significance):
		return true, []string{"Throughput grows faster than the load, which the law cannot describe: " + missed + "."}
	case tested && p <= significance:
		return true, []string{"The law misses by more than repeated measurements differ: " + missed + "."}
	case r.data.runsOfErrors(r.best) <= significance:
		return true, []string{"The law is too high and too low for long stretches: " + missed + "."}
	case !tested && standardError > largeError:
		return true, []string{fmt.Sprintf("The law's typical error is %.0f%% of the mean throughput: %s.", 100*standardError, missed) + repeat}
	case !tested && miss > largeMiss:
		return false, []string{fmt.Sprintf("The law misses one load by %.0f%%: %s.", 100*miss, missed) + repeat}
	}
	return false, nil
}

// lackOfFit is the F test of the errors of the means against the scatter of repeated measurements.
func (data levels) lackOfFit(c curve) (p float64, tested bool) {
	const fewestRepeats = 3 // fewer leave the test with no power
	scatter := 0.0
	for _, l := range data {
		scatter += l.weight * l.scatter
	}
	between, within := float64(len(data)-len(c)), data.count()-float64(len(data))
	if between == 0 || within < fewestRepeats || scatter == 0 {
		return 0, false
	}
	ratio := max(0, data.squares(c)-scatter) / between / (scatter / within)
	return distuv.F{D1: between, D2: within}.Survival(ratio), true
}

// runsOfErrors is the chance of so few changes of sign among the errors, if each sign were a coin's toss.
func (data levels) runsOfErrors(c curve) float64 {
	changes := 0.0
	for i, l := range data[1:] {
		if before := data[i]; (l.mean > c.at(l.load)) != (before.mean > c.at(before.load)) {
			changes++
		}
	}
	return distuv.Binomial{N: float64(len(data) - 1), P: 0.5}.CDF(changes)
}
