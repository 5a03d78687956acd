package forecast

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// regression is weighted ridge regression towards belief, which forgets old days and discounts wild
// errors.
type regression struct {
	gram           [signs * signs]float64 // its upper triangle
	moment         [signs]float64
	squares, count float64 // of the weighted errors
	coefficients   [signs]float64
}

// forget ages what has been learned by a day. It halves in eight weeks.
func (r *regression) forget() {
	const memory = 0.9877
	floats.Scale(memory, r.gram[:])
	floats.Scale(memory, r.moment[:])
	r.squares, r.count = memory*r.squares, memory*r.count
}

// add learns from a row that should have given target, and missed by miss. Weight is the inverse
// of its variance times count, the share of an observation that it counts for.
func (r *regression) add(row *[signs]float64, target, miss, weight, count float64) {
	if limit := 4 * count * r.squares / r.count; weight*miss*miss > limit && limit > 0 { // Huber's weight, from two deviations
		weight *= math.Sqrt(limit / (weight * miss * miss))
	}
	r.squares, r.count = r.squares+weight*miss*miss, r.count+count
	for i, x := range row {
		x *= weight
		r.moment[i] += x * target
		for j := i; j < signs; j++ {
			r.gram[i*signs+j] += x * row[j]
		}
	}
}

// solve pulls each coefficient by an amount in units of the noise, which suits a site of any size,
// and by a share of its own evidence, since hours of one day are far from independent.
func (r *regression) solve() {
	const inNoise, ofEvidence = 100, 0.5
	if r.count == 0 {
		return
	}
	gram, moment := r.gram, r.moment
	for i := range signs {
		pull := inNoise*r.squares/r.count + ofEvidence*gram[i*signs+i] + 1e-6
		gram[i*signs+i] += pull
		moment[i] += pull * belief[i]
	}
	// LAPACK is called directly, since mat.Cholesky spends longer on a condition number than on the answer.
	if factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: signs, Stride: signs, Data: gram[:]}); ok {
		r.coefficients = moment
		lapack64.Potrs(factor, blas64.General{Rows: signs, Cols: 1, Stride: 1, Data: r.coefficients[:]})
	}
}

func (r *regression) predict(row *[signs]float64) float64 {
	return floats.Dot(row[:], r.coefficients[:])
}
