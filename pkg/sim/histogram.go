package sim

import (
	"fmt"
	"math"
)

// The leading bits of a float64 number its bin: the exponent, and then binBits
// of the fraction. So a bin is at most 1/256 as wide as its values are large.
const (
	binBits       = 8
	binsPerOctave = 1 << binBits
	binShift      = 52 - binBits
	binCount      = 2047 * binsPerOctave // up to +Inf
)

func binOf(value float64) int { return int(math.Float64bits(value) >> binShift) }

// binStart is the least value in a bin.
func binStart(bin int) float64 { return math.Float64frombits(uint64(bin) << binShift) }

// Histogram counts times, for their [Percentiles]. However many they are, it
// needs 2 kB for each power of two that they span. The zero value is empty.
type Histogram struct {
	octaves         []*[binsPerOctave]int64
	first           int // the exponent of octaves[0]
	count, zeros    int64
	least, greatest float64
	sum             float64
	err             error
}

// Add takes one time. One that is negative, infinite or NaN makes the percentiles an error.
func (h *Histogram) Add(time float64) {
	if !(time >= 0 && time <= math.MaxFloat64) {
		if h.err == nil {
			h.err = fmt.Errorf("a time is %g; it must be finite and at least 0", time)
		}
		return
	}
	h.include(1, time, time)
	h.sum += time
	if time == 0 {
		h.zeros++
		return
	}
	bin := binOf(time)
	h.octave(bin / binsPerOctave)[bin%binsPerOctave]++
}

func (h *Histogram) include(count int64, least, greatest float64) {
	if h.count == 0 || least < h.least {
		h.least = least
	}
	if greatest > h.greatest {
		h.greatest = greatest
	}
	h.count += count
}

func (h *Histogram) octave(exponent int) *[binsPerOctave]int64 {
	if h.octaves == nil {
		h.first = exponent
	}
	if exponent < h.first {
		h.octaves, h.first = append(make([]*[binsPerOctave]int64, h.first-exponent), h.octaves...), exponent
	}
	i := exponent - h.first
	for i >= len(h.octaves) {
		h.octaves = append(h.octaves, nil)
	}
	if h.octaves[i] == nil {
		h.octaves[i] = new([binsPerOctave]int64)
	}
	return h.octaves[i]
}

// merge adds the counts of another, which gives the same in any order. It leaves out the sum, which would not.
func (h *Histogram) merge(other *Histogram) {
	if other.count == 0 {
		return
	}
	h.include(other.count, other.least, other.greatest)
	h.zeros += other.zeros
	for i, counts := range other.octaves {
		if counts != nil {
			sums := h.octave(other.first + i)
			for j, count := range counts {
				sums[j] += count
			}
		}
	}
}

// before counts the zeros, and the times in earlier bins.
func (h *Histogram) before(bin int) float64 {
	total := h.zeros
	for i, counts := range h.octaves {
		if end := bin - (h.first+i)*binsPerOctave; counts != nil && end > 0 {
			for _, count := range counts[:min(end, binsPerOctave)] {
				total += count
			}
		}
	}
	return float64(total)
}

// ranked finds the time that so many do not exceed: the ends of its bin, and a point between in proportion.
func (h *Histogram) ranked(rank float64) (bin int, time Estimate) {
	if rank <= float64(h.zeros) && h.zeros > 0 {
		return -1, Estimate{}
	}
	rank = min(max(rank, 0.5), float64(h.count))
	for step := 1 << (11 + binBits); step > 0; step /= 2 {
		if bin+step < binCount && h.before(bin+step) < rank {
			bin += step
		}
	}
	low, high := max(binStart(bin), h.least), min(binStart(bin+1), h.greatest)
	before := h.before(bin)
	return bin, Estimate{low + (high-low)*(rank-before)/(h.before(bin+1)-before), low, high}
}
