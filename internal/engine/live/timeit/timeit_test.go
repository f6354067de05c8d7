package timeit

import "testing"

func TestSummary(t *testing.T) {
	for want, got := range map[string]string{
		"5 µs ± 2 µs per loop (mean ± std. dev. of 8 runs, 20,000 loops each)": summary([]float64{2e3, 4e3, 4e3, 4e3, 5e3, 5e3, 7e3, 9e3}, 20000),
		"1 ms ± 0 ns per loop (mean ± std. dev. of 1 run, 1 loop each)":        summary([]float64{999_900}, 1),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestGivenCountsAreExact(t *testing.T) {
	n := 0
	for timer := Start(5, 3); timer.Next(); {
		n++
	}
	if n != 15 {
		t.Errorf("3 runs of 5 loops went round %d times", n)
	}
}
