package explore_test

import (
	"context"
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/explore"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// A plain program prints the starting view.
func ExampleSlider() {
	explore.Slider(`$\rho$`, table.Steps(0.1, 0.9, 0.1), func(load float64) string {
		return fmt.Sprintf("%.1f jobs in the system", load/(1-load))
	}, explore.Start(0.8))
	// Output:
	// ρ = 0.8
	// 4.0 jobs in the system
}

func ExampleSliders() {
	explore.Sliders("$n$", table.Range(1, 4), "Word", []string{"tick", "tock"}, func(ctx context.Context, n int, word string) error {
		fmt.Println(n, word)
		return ctx.Err()
	})
	// Output:
	// n = 1, Word = tick
	// 1 tick
}
