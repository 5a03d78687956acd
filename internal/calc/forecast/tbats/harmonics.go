package tbats

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// chooseHarmonics picks each period's number of harmonics by the AIC of a regression with AR(1) errors, and returns
// that AR coefficient too. Harmonics are almost orthogonal, so the gain from each can be read off the periodogram.
// A harmonic that a shorter period already has is passed over.
func chooseHarmonics(z []float64, periods []Period) (seasons []Season, ar float64) {
	const (
		maxAR      = 0.95
		aicPenalty = 4 // for a harmonic's two parameters
	)
	residuals := slices.Clone(z)
	floats.AddConst(-stat.Mean(z, nil), residuals)
	power := map[float64]float64{} // by frequency, in cycles a step
	harmonics := make([][]int, len(periods))
	for i, p := range periods {
		for k := 1; k <= p.MaxHarmonics; k++ {
			frequency := float64(k) / p.Steps
			if _, isTaken := power[frequency]; !isTaken {
				power[frequency] = removeWave(residuals, frequency)
				harmonics[i] = append(harmonics[i], k)
			}
		}
	}

	squares := floats.Dot(residuals, residuals) + 1e-9
	lagOneCorrelation := floats.Dot(residuals[1:], residuals[:len(residuals)-1]) / squares
	ar = min(max(lagOneCorrelation, 0), maxAR)
	noiseVariance := squares * (1 - ar*ar) / float64(len(z))

	for i, p := range periods {
		keep := 1
		var gain, bestGain float64
		for index, k := range harmonics[i] {
			frequency := float64(k) / p.Steps
			// The AR(1) errors have the spectrum noiseVariance / whitening at this frequency.
			whitening := 1 - 2*ar*math.Cos(2*math.Pi*frequency) + ar*ar
			gain += power[frequency]*whitening/noiseVariance - aicPenalty
			if gain > bestGain {
				keep, bestGain = index+1, gain
			}
		}
		seasons = append(seasons, Season{Period: p.Steps, Harmonics: harmonics[i][:min(keep, len(harmonics[i]))]})
	}
	return seasons, ar
}

// removeWave subtracts the best-fitting wave of a frequency from z, and returns that wave's sum of squares.
func removeWave(z []float64, frequency float64) float64 {
	turn := cmplx.Rect(1, 2*math.Pi*frequency)
	var fourierSum complex128
	phase := complex(1, 0)
	for _, value := range z {
		fourierSum += complex(value, 0) * phase
		phase *= turn
	}

	amplitude := cmplx.Conj(fourierSum) * complex(2/float64(len(z)), 0)
	phase = 1
	for t := range z {
		z[t] -= real(amplitude * phase)
		phase *= turn
	}
	return real(amplitude*cmplx.Conj(amplitude)) * float64(len(z)) / 2
}
