package capacity

import (
	"slices"

	"gonum.org/v1/gonum/stat"
)

// spreadSteps is how many bars a Spread's histogram has.
const spreadSteps = 12

// Spread is how an indicator differs from one simulated day to another. More days narrow an Estimate's
// interval, but not this.
type Spread struct {
	// Days is how many days it covers. A figure per job leaves out the days on which no job was served.
	Days   int     `json:"days"`
	Least  float64 `json:"min"`
	Low    float64 `json:"p5"`
	Median float64 `json:"median"`
	High   float64 `json:"p95"`
	Most   float64 `json:"max"`
	// Shares is the percentage of days in each equal step from Least to Most. If those are equal, all days are
	// in the first step.
	Shares [spreadSteps]float64 `json:"shares"`
}

// SpreadOf sums up a value of each day.
func SpreadOf(values []float64) Spread {
	if len(values) == 0 {
		return Spread{}
	}
	sorted := slices.Sorted(slices.Values(values))
	at := func(share float64) float64 { return round4(stat.Quantile(share, stat.Empirical, sorted, nil)) }
	s := Spread{Days: len(sorted), Least: at(0), Low: at(0.05), Median: at(0.5), High: at(0.95), Most: at(1)}
	var counts [spreadSteps]int
	for _, value := range sorted {
		step := 0
		if s.Most > s.Least {
			step = int(spreadSteps * (round4(value) - s.Least) / (s.Most - s.Least))
		}
		counts[min(step, spreadSteps-1)]++
	}
	for step, count := range counts {
		s.Shares[step] = round4(100 * float64(count) / float64(s.Days))
	}
	return s
}

// Step returns the values between which one of Shares lies.
func (s Spread) Step(i int) (from, to float64) {
	width := (s.Most - s.Least) / spreadSteps
	return s.Least + float64(i)*width, s.Least + float64(i+1)*width
}
