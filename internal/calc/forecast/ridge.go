package forecast

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// ridge is a weighted ridge regression that shrinks towards prior. It forgets old days, and discounts wild errors.
type ridge struct {
	// gram and moment are X'WX and X'Wy of the normal equations. Only the upper triangle of gram is used.
	gram   [featureCount * featureCount]float64
	moment featureRow
	// squares / count is the variance of the weighted errors.
	squares, count float64
	coefficients   featureRow
}

// forget ages what has been learned by a day. It halves in eight weeks.
func (r *ridge) forget() {
	const memory = 0.9877
	floats.Scale(memory, r.gram[:])
	floats.Scale(memory, r.moment[:])
	r.squares *= memory
	r.count *= memory
}

// add learns from a row for which the right answer was target, and the model's prediction was out by miss. Count is the
// share of a whole observation that the row counts for, and weight is count over the row's variance.
func (r *ridge) add(row *featureRow, target, miss, weight, count float64) {
	// Huber's weight: an error beyond two standard deviations counts linearly, and not by its square.
	limit := 4 * count * r.squares / r.count
	if squared := weight * miss * miss; squared > limit && limit > 0 {
		weight *= math.Sqrt(limit / squared)
	}
	r.squares += weight * miss * miss
	r.count += count
	for i, x := range row {
		x *= weight
		r.moment[i] += x * target
		for j := i; j < featureCount; j++ {
			r.gram[i*featureCount+j] += x * row[j]
		}
	}
}

// solve sets the coefficients from (gram + penalty) · coefficients = moment + penalty · prior.
//
// Each coefficient's penalty has two parts. One is in units of the noise, which suits a site of any size. The other is
// a share of the coefficient's own evidence, since the hours of one day are far from independent.
func (r *ridge) solve() {
	const noisePenalty, evidencePenalty = 100, 0.5
	if r.count == 0 {
		return
	}
	gram, moment := r.gram, r.moment
	for i := range featureCount {
		diagonal := i*featureCount + i
		penalty := noisePenalty*r.squares/r.count + evidencePenalty*gram[diagonal] + 1e-6
		gram[diagonal] += penalty
		moment[i] += penalty * prior[i]
	}
	// LAPACK is called directly, since mat.Cholesky spends longer on a condition number than on the answer.
	system := blas64.Symmetric{Uplo: blas.Upper, N: featureCount, Stride: featureCount, Data: gram[:]}
	if factor, ok := lapack64.Potrf(system); ok {
		r.coefficients = moment
		lapack64.Potrs(factor, blas64.General{Rows: featureCount, Cols: 1, Stride: 1, Data: r.coefficients[:]})
	}
}

func (r *ridge) predict(row *featureRow) float64 {
	return floats.Dot(row[:], r.coefficients[:])
}
