// Package param words the errors that models give for bad parameters, so that
// each names the field, its value and the bound.
package param

import (
	"fmt"
	"math"
)

// least is the smallest float64 that has all its digits.
const least = 0x1p-1022

// Positive refuses all but finite numbers above 0 that have all their digits.
func Positive(field string, value float64) error {
	if value > 0 && value < least {
		return fmt.Errorf("%s is %g; it must be at least %.2g, below which numbers lose their digits", field, value, least)
	}
	if value > 0 && !math.IsInf(value, 1) {
		return nil
	}
	return fmt.Errorf("%s is %g; it must be finite and greater than 0", field, value)
}

// NonNegative refuses all but finite numbers from 0 up.
func NonNegative(field string, value float64) error {
	if value >= 0 && !math.IsInf(value, 1) {
		return nil
	}
	return fmt.Errorf("%s is %g; it must be finite and at least 0", field, value)
}

// Demand is for a rate of arrival or a load, which may be 0 so that a sweep can start there.
func Demand(field string, value float64) error {
	if value > 0 && value < least {
		return Positive(field, value)
	}
	return NonNegative(field, value)
}

// Simulable refuses a rate or a time that leaves a simulation no events, or whose sums would overflow.
func Simulable(field string, value float64) error {
	const most = 1e150
	if value == 0 {
		return fmt.Errorf("%s is 0, so there is nothing to simulate; use Solve", field)
	}
	if value >= 1/most && value <= most {
		return nil
	}
	return fmt.Errorf("%s is %g; to simulate, it must be from %g to %g", field, value, 1/most, most)
}

// InRange refuses results that overflowed or were lost in underflow, and blames the fields.
func InRange(fields string, results ...float64) error {
	for _, result := range results {
		if math.IsNaN(result) || math.IsInf(result, 0) {
			return fmt.Errorf("with these %s a result is beyond the range of a float64; bring them nearer to 1 and to each other", fields)
		}
	}
	return nil
}

// Probability refuses all but numbers from 0 to 1.
func Probability(field string, value float64) error {
	if value >= 0 && value <= 1 {
		return nil
	}
	return fmt.Errorf("%s is %g; it must be from 0 to 1", field, value)
}

// Fraction refuses all but numbers from 0 up to, and without, 1.
func Fraction(field string, value float64) error {
	if value >= 0 && value < 1 {
		return nil
	}
	return fmt.Errorf("%s is %g; it must be at least 0 and less than 1", field, value)
}

// AtLeast refuses a count below its bound.
func AtLeast(field string, value, least int) error {
	if value >= least {
		return nil
	}
	return fmt.Errorf("%s is %d; it must be at least %d", field, value, least)
}

// Between refuses a count outside its bounds.
func Between(field string, value, least, most int) error {
	if value > most {
		return fmt.Errorf("%s is %d; it must be at most %d", field, value, most)
	}
	return AtLeast(field, value, least)
}

// Each checks every element of a list that must not be empty.
func Each(field string, values []float64, check func(string, float64) error) error {
	if len(values) == 0 {
		return fmt.Errorf("%s is empty; it needs at least one value", field)
	}
	for i, value := range values {
		if check(field, value) != nil {
			return check(fmt.Sprintf("%s[%d]", field, i), value)
		}
	}
	return nil
}

// First is the first of the errors that is not nil, under the name of its owner.
func First(owner string, errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return fmt.Errorf("%s: %w", owner, err)
		}
	}
	return nil
}
