package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// errorDecay is the weight that past errors keep from one day to the next. It halves in four weeks.
const errorDecay = 0.9755

// weights has a number for each of the ensembleMembers.
type weights = [len(ensembleMembers)]float64

// errorProducts holds the weighted sums of the products of each two members' errors.
type errorProducts = [len(ensembleMembers)]weights

// memberForecasts returns each member's prediction for an hour. All but the first ignore the bookings, so each of their
// predictions is scaled to the share that is usually late, and added to what is booked. A member that has no plausible
// prediction repeats the first member's.
func (p *pass) memberForecasts(lead, hour int) (forecasts weights) {
	forecasts[0] = p.memberTracks[0][lead][hour]
	for i := 1; i < len(forecasts); i++ {
		if allDemand := p.memberTracks[i][lead][hour]; p.isPlausible(allDemand, lead, hour) {
			forecasts[i] = p.booked[lead][hour] + p.pickup.lateShare[lead][hour]*allDemand
		} else {
			forecasts[i] = forecasts[0]
		}
	}
	return forecasts
}

// combine returns the ensemble's prediction of each hour at one lead, and its latest weights. The weights are fitted
// each midnight to the errors of the hours that were over by then.
func (p *pass) combine(lead int) (predicted []float64, latest weights) {
	predicted = make([]float64, p.last+lead+1)
	var products errorProducts
	latest[0] = 1
	for hour := range predicted {
		if origin := hour - lead; isMidnightAfterADay(origin) {
			for i := range products {
				floats.Scale(errorDecay, products[i][:])
			}
			for past := origin - day; past < origin; past++ {
				if p.trainingWeight(past) != 0 && !math.IsNaN(predicted[past]) {
					p.addErrors(&products, lead, past)
				}
			}
			latest = bestWeights(products, latest)
		}
		forecasts := p.memberForecasts(lead, hour)
		predicted[hour] = floats.Dot(forecasts[:], latest[:])
	}
	return predicted, latest
}

// addErrors adds the members' errors in one past hour, weighted by the inverse of the late demand's Poisson variance.
func (p *pass) addErrors(products *errorProducts, lead, hour int) {
	errs := p.memberForecasts(lead, hour)
	weight := p.trainingWeight(hour) / (1 + errs[0] - p.booked[lead][hour])
	floats.AddConst(-p.actual[hour], errs[:])
	for i := range products {
		floats.AddScaled(products[i][:], errs[i]*weight, errs[:])
	}
}

// bestWeights finds the weights w, none negative and summing to one, that minimise the combined squared error
// w' · products · w. From a first guess, it moves weight between two members at a time. A penalty on all members but
// the first keeps a lucky week from giving much weight to a weak one.
func bestWeights(products errorProducts, w weights) weights {
	const (
		penalty = 0.5 // of the first member's squared error
		sweeps  = 8
	)
	for i := 1; i < len(w); i++ {
		products[i][i] += penalty * products[0][0]
	}
	for range sweeps {
		for i := range w {
			for j := range i {
				// The error is a parabola in the weight that is moved from j to i.
				if curvature := products[i][i] + products[j][j] - 2*products[i][j]; curvature > 1e-9 {
					slope := floats.Dot(products[j][:], w[:]) - floats.Dot(products[i][:], w[:])
					moved := min(max(slope/curvature, -w[i]), w[j])
					w[i] += moved
					w[j] -= moved
				}
			}
		}
	}
	return w
}
