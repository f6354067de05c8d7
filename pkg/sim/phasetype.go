package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
	"github.com/tandem-notebook/tandem/pkg/internal/param"
)

// mostPhases keeps a generator within 8 MB.
const mostPhases = 1000

// sumRounding is how far a sum of probabilities may be from 1.
const sumRounding = 1e-9

// Hyperexponential is exponential at Rates[i] with the chance Probabilities[i].
// It varies more than an exponential time does.
type Hyperexponential struct{ Probabilities, Rates []float64 }

// Sample implements [Distribution].
func (d Hyperexponential) Sample(stream *rand.Rand) float64 {
	rate := d.Rates[pick(stream, d.Probabilities)]
	return stream.ExpFloat64() / rate
}

// Moments implements [Distribution].
func (d Hyperexponential) Moments() (mean, variance float64) {
	if len(d.Rates) != len(d.Probabilities) {
		return math.NaN(), math.NaN()
	}
	total, square := floats.Sum(d.Probabilities), 0.0
	for i, rate := range d.Rates {
		part := d.Probabilities[i] / total / rate
		mean, square = mean+part, square+2*part/rate
	}
	return mean, square - mean*mean
}

// Validate implements [Distribution].
func (d Hyperexponential) Validate() error {
	if len(d.Rates) != len(d.Probabilities) {
		return fmt.Errorf("sim.Hyperexponential: Rates has %d values; it must have as many as Probabilities, %d", len(d.Rates), len(d.Probabilities))
	}
	return param.First("sim.Hyperexponential", sumsToOne("Probabilities", d.Probabilities), param.Each("Rates", d.Rates, param.Positive))
}

func sumsToOne(field string, chances []float64) error {
	if err := param.Each(field, chances, param.Probability); err != nil {
		return err
	}
	if sum := floats.Sum(chances); math.Abs(sum-1) > sumRounding {
		return fmt.Errorf("%s sums to %.12g; it must sum to 1", field, sum)
	}
	return nil
}

// pick draws an index from chances that sum to 1 within rounding.
func pick(stream *rand.Rand, chances []float64) (picked int) {
	point := stream.Float64()
	for i, chance := range chances {
		if chance > 0 {
			if picked, point = i, point-chance; point < 0 {
				break
			}
		}
	}
	return picked
}

// PhaseType is the time that a Markov chain takes to end. Such times make a
// queue exactly solvable, and can come close to any distribution.
type PhaseType struct {
	// Start has the chance of starting in each phase.
	Start []float64
	// Generator[i][j] is the rate from phase i to phase j, and Generator[i][i] is
	// minus the whole rate of leaving i. What a row lacks of 0 is the rate of ending.
	Generator [][]float64
}

// Exits has the rate of ending from each phase.
func (d PhaseType) Exits() []float64 {
	exits := make([]float64, len(d.Generator))
	for i := range exits {
		exits[i] = d.exit(i)
	}
	return exits
}

func (d PhaseType) exit(phase int) float64 {
	row := d.Generator[phase]
	if exit := -floats.Sum(row); math.Abs(exit) > -1e-14*row[phase] { // less is rounding
		return exit
	}
	return 0
}

// Sample implements [Distribution].
func (d PhaseType) Sample(stream *rand.Rand) (time float64) {
	for phase := pick(stream, d.Start); phase >= 0; {
		row := d.Generator[phase]
		time += stream.ExpFloat64() / -row[phase]
		point := stream.Float64() * -row[phase]
		phase = slices.IndexFunc(row, func(rate float64) bool {
			point -= max(rate, 0)
			return point < 0
		})
	}
	return time
}

// Moments implements [Distribution]. They are NaN if Validate fails.
func (d PhaseType) Moments() (mean, variance float64) {
	if d.Validate() != nil {
		return math.NaN(), math.NaN()
	}
	sojourn := absorb.Factor(context.Background(), absorb.Matrix(d.Generator).Clone(), d.Exits())
	times, total := sojourn.From(slices.Clone(d.Start)), floats.Sum(d.Start)
	mean = floats.Sum(times) / total
	return mean, 2*floats.Sum(sojourn.From(times))/total - mean*mean
}

// Validate implements [Distribution].
func (d PhaseType) Validate() error {
	return param.First("sim.PhaseType", sumsToOne("Start", d.Start), d.validateGenerator())
}

func (d PhaseType) validateGenerator() error {
	phases := len(d.Start)
	if err := param.Between("the number of phases", phases, 1, mostPhases); err != nil {
		return err
	}
	if len(d.Generator) != phases {
		return fmt.Errorf("the Generator has %d rows; it must have one for each phase in Start, %d", len(d.Generator), phases)
	}
	var ending []int
	ends := make([]bool, phases)
	for i, row := range d.Generator {
		if len(row) != phases {
			return fmt.Errorf("row %d of Generator has %d rates; it must have one for each phase, %d", i, len(row), phases)
		}
		for j, rate := range row {
			if math.IsNaN(rate) || math.IsInf(rate, 0) || (rate < 0) != (i == j) {
				return fmt.Errorf("the rate Generator[%d][%d] is %g; it must be finite, negative on the diagonal and at least 0 elsewhere", i, j, rate)
			}
		}
		exit := d.exit(i)
		if exit < 0 {
			return fmt.Errorf("row %d of Generator sums to %g; it must sum to at most 0", i, -exit)
		}
		if ends[i] = exit > 0; ends[i] {
			ending = append(ending, i)
		}
	}
	for k := 0; k < len(ending); k++ {
		for i, row := range d.Generator {
			if !ends[i] && row[ending[k]] > 0 {
				ends[i], ending = true, append(ending, i)
			}
		}
	}
	if i := slices.Index(ends, false); i >= 0 {
		return fmt.Errorf("the time never ends from phase %d; a row of Generator that it reaches must sum to less than 0", i)
	}
	return nil
}

// AsPhaseType gives the phases of an [Exponential], a [Hyperexponential], a
// [PhaseType], or a [Gamma] that is an Erlang of up to 1,000 stages. It looks
// through a wrapper with the method Unwrap() Distribution, such as a fit. Of any
// other distribution, the error says why it has no phases.
func AsPhaseType(d Distribution) (PhaseType, error) {
	if d == nil {
		return PhaseType{}, errors.New("sim.AsPhaseType: the distribution is nil")
	}
	if err := d.Validate(); err != nil {
		return PhaseType{}, err
	}
	switch d := d.(type) {
	case Exponential:
		return erlang(1, d.Rate), nil
	case Gamma:
		stages := math.Round(1 / (d.CV * d.CV))
		if stages > mostPhases || !(math.Abs(stages*d.CV*d.CV-1) <= sumRounding) {
			return PhaseType{}, fmt.Errorf("a sim.Gamma is phase-type only if CV is 1/math.Sqrt(k) for a whole k up to %d, and CV is %g", mostPhases, d.CV)
		}
		return erlang(int(stages), stages/d.Mean), nil
	case Hyperexponential:
		if err := param.Between("the number of Rates", len(d.Rates), 1, mostPhases); err != nil {
			return PhaseType{}, param.First("sim.Hyperexponential", err)
		}
		generator := absorb.NewMatrix(len(d.Rates), len(d.Rates))
		for i, rate := range d.Rates {
			generator[i][i] = -rate
		}
		return PhaseType{slices.Clone(d.Probabilities), generator}, nil
	case PhaseType:
		return d, nil
	case *Exponential:
		return AsPhaseType(*d)
	case *Gamma:
		return AsPhaseType(*d)
	case *Hyperexponential:
		return AsPhaseType(*d)
	case *PhaseType:
		return *d, nil
	case interface{ Unwrap() Distribution }:
		return AsPhaseType(d.Unwrap())
	}
	return PhaseType{}, fmt.Errorf("a %T is not phase-type", d)
}

func erlang(stages int, rate float64) PhaseType {
	d := PhaseType{make([]float64, stages), absorb.NewMatrix(stages, stages)}
	d.Start[0] = 1
	for i, row := range d.Generator {
		if row[i] = -rate; i+1 < stages {
			row[i+1] = rate
		}
	}
	return d
}
