package fit_test

import (
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/fit"
)

func ExampleScalability() {
	users := []float64{1, 18, 36, 72, 108, 144, 216}
	scriptsPerHour := []float64{64.9, 995.9, 1652.4, 1853.2, 1828.9, 1775, 1702.2}
	law, err := fit.Scalability(users, scriptsPerHour)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("contention %.3f, peak at %.0f users\n", law.Contention.Mean, law.PeakLoad.Mean)
	// Output: contention 0.028, peak at 97 users
}
