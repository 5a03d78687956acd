package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// voteMemory is the weight that a day's errors keep on the next: half after four weeks.
const voteMemory = 0.9755

type weights = [len(voters)]float64

// vote returns each voter's prediction for an hour. All but the first know only history, so each of
// theirs counts for the share that is usually still to be booked, on top of what is booked. One
// that has none, or has blown up, repeats the first's.
func (p *pass) vote(lead, hour int) (votes weights) {
	votes[0] = p.voters[0][lead][hour]
	for i := 1; i < len(votes); i++ {
		if votes[i] = votes[0]; p.sane(p.voters[i][lead][hour], lead, hour) {
			votes[i] = p.booked[lead][hour] + p.pickup.lateShare[lead][hour]*p.voters[i][lead][hour]
		}
	}
	return votes
}

// combine weighs the voters for one lead. The weights are fitted each midnight to the errors of the
// hours that were over by then. It returns the last of them too.
func (p *pass) combine(lead int) (predicted []float64, last weights) {
	predicted = make([]float64, p.last+lead+1)
	var products [len(voters)]weights // of the voters' errors
	last[0] = 1
	for h := range predicted {
		if origin := h - lead; origin >= day && origin%day == 0 {
			for i := range products {
				floats.Scale(voteMemory, products[i][:])
			}
			for past := origin - day; past < origin; past++ {
				if p.lesson(past) == 0 || math.IsNaN(predicted[past]) {
					continue
				}
				misses := p.vote(lead, past)
				scale := p.lesson(past) / (1 + misses[0] - p.booked[lead][past])
				floats.AddConst(-p.actual[past], misses[:])
				for i := range products {
					floats.AddScaled(products[i][:], misses[i]*scale, misses[:])
				}
			}
			last = leastError(products, last)
		}
		votes := p.vote(lead, h)
		predicted[h] = floats.Dot(votes[:], last[:])
	}
	return predicted, last
}

// leastError finds the weights, none negative and summing to one, that minimise the combined error.
// From a first guess, it moves weight between two voters at a time. A penalty on all but the
// first keeps a lucky week from giving much weight to a weak voter.
func leastError(products [len(voters)]weights, w weights) weights {
	for i := 1; i < len(w); i++ {
		products[i][i] += 0.5 * products[0][0]
	}
	for range 8 {
		for i := range w {
			for j := range i {
				if curve := products[i][i] + products[j][j] - 2*products[i][j]; curve > 1e-9 {
					move := (floats.Dot(products[j][:], w[:]) - floats.Dot(products[i][:], w[:])) / curve
					move = min(max(move, -w[i]), w[j])
					w[i], w[j] = w[i]+move, w[j]-move
				}
			}
		}
	}
	return w
}
