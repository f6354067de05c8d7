// Package confidence decides how a confidence interval is written.
package confidence

import "math"

// Lopsided reports whether "mean ± half-width" would misplace the ends, so that they have to be given.
func Lopsided(mean, low, high float64) bool {
	if math.IsInf(mean, 1) {
		return low < mean
	}
	below, above := mean-low, high-mean
	return math.Abs(above-below) > 1e-3*math.Abs(mean) && min(below, above) < 0.75*max(below, above)
}
