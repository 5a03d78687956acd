package reserve

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Distribution sums up the draws.
type Distribution struct {
	Low    float64 `json:"p1"`
	Median float64 `json:"median"`
	High   float64 `json:"p99_5"`
	// Shares is the percentage of draws in equal steps from Low to High. The ends hold those beyond.
	Shares []float64 `json:"shares"`
}

const histogramBins = 12

func percentile(sorted []float64, p float64) float64 {
	return stat.Quantile(p/100, stat.Empirical, sorted, nil)
}

func round2(x float64) float64 { return math.Round(x*100) / 100 }

func summarize(sorted []float64) Distribution {
	low, high := percentile(sorted, 1), percentile(sorted, 99.5)
	d := Distribution{Low: round2(low), Median: round2(percentile(sorted, 50)), High: round2(high)}
	if high == low {
		d.Shares = []float64{100}
		return d
	}
	var counts [histogramBins]float64
	for _, x := range sorted {
		bin := histogramBins * (x - low) / (high - low)
		counts[int(min(max(bin, 0), histogramBins-1))]++
	}
	for _, count := range counts {
		d.Shares = append(d.Shares, round2(100*count/float64(len(sorted))))
	}
	return d
}
