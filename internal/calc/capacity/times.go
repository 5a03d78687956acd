package capacity

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/fleet"
)

// minSamples is how many recorded lengths it takes to replace the config's distribution.
const minSamples = 30

// The families of distribution.
const (
	gamma     = "gamma"
	lognormal = "lognormal"
)

// Distribution is the distribution of a length of time, in minutes.
type Distribution struct {
	Name string `json:"name"`
	// Family is gamma, which includes the exponential, or lognormal.
	Family string  `json:"family"`
	Mean   float64 `json:"mean"`
	SD     float64 `json:"sd"`
	// Fitted is how many recorded lengths it was fitted to, or 0 if it comes from the config.
	Fitted int `json:"fitted_to"`
	// Share is the part of all jobs that it applies to.
	Share float64 `json:"share"`
}

type distribution interface {
	Rand() float64
	LogProb(float64) float64
}

// distribution returns the member of the law's family that has its mean and standard deviation.
func (l Distribution) distribution(random *rand.Rand) distribution {
	variance := l.SD * l.SD
	if l.Family == lognormal {
		sigmaSquared := math.Log1p(variance / (l.Mean * l.Mean))
		return distuv.LogNormal{Mu: math.Log(l.Mean) - sigmaSquared/2, Sigma: math.Sqrt(sigmaSquared), Src: random}
	}
	return distuv.Gamma{Alpha: l.Mean * l.Mean / variance, Beta: l.Mean / variance, Src: random}
}

func (l Distribution) draw(random *rand.Rand) float64 {
	if l.SD == 0 {
		return l.Mean
	}
	return l.distribution(random).Rand()
}

// fit returns a gamma law refitted to the mean and SD of lengths, and made lognormal if that makes them likelier.
// Lengths are capped at their 99th percentile, since some jobs are never signed off.
func (l Distribution) fit(lengths []float64) Distribution {
	if len(lengths) < minSamples {
		return l
	}
	slices.Sort(lengths)
	longest := lengths[len(lengths)*99/100]
	for i := range lengths {
		lengths[i] = min(lengths[i], longest)
	}
	l.Mean, l.SD = stat.MeanStdDev(lengths, nil)
	l.Fitted = len(lengths)

	asLognormal := l
	asLognormal.Family = lognormal
	logLikelihoodRatio := 0.0
	for _, length := range lengths {
		length = max(length, 0.5) // times are recorded to the minute, and 0 has no likelihood
		logLikelihoodRatio += asLognormal.distribution(nil).LogProb(length) - l.distribution(nil).LogProb(length)
	}
	if logLikelihoodRatio > 0 {
		return asLognormal
	}
	return l
}

// ServiceTimes returns a law for each type among jobs, or with no jobs, for the default type.
func ServiceTimes(jobs []fleet.Job, types fleet.Types) (laws []Distribution) {
	if len(jobs) == 0 {
		jobs = []fleet.Job{{}}
	}
	lengths := map[string][]float64{}
	for _, job := range jobs {
		t, _ := types.Find(job.Type)
		i := slices.IndexFunc(laws, func(l Distribution) bool { return l.Name == t.Name })
		if i < 0 {
			i = len(laws)
			laws = append(laws, Distribution{Name: t.Name, Family: gamma, Mean: t.Mean.Minutes(), SD: t.SD.Minutes()})
		}
		laws[i].Share += 1 / float64(len(jobs))
		if job.End.After(job.Start) {
			lengths[t.Name] = append(lengths[t.Name], job.End.Sub(job.Start).Minutes())
		}
	}
	for i, l := range laws {
		laws[i] = l.fit(lengths[l.Name])
	}
	// The commonest come first. Shares that differ only by a rounding error count as equal.
	slices.SortStableFunc(laws, func(a, b Distribution) int { return int(1e9 * (b.Share - a.Share)) })
	return laws
}

// PreparationTime is exponential with the given mean. If that is nil, it is fitted to the gaps between one vehicle's
// jobs, leaving out those over longest. With too few such gaps, preparation takes no time.
func PreparationTime(jobs []fleet.Job, given *time.Duration, longest time.Duration) Distribution {
	law := Distribution{Name: "Preparation", Family: gamma, Share: 1}
	if given != nil {
		law.Mean, law.SD = given.Minutes(), given.Minutes()
		return law
	}
	var gaps []float64
	lastEnd := map[string]time.Time{}
	for _, job := range jobs {
		if gap := job.Start.Sub(lastEnd[job.Vehicle]); job.Vehicle != "" && gap >= 0 && gap <= longest {
			gaps = append(gaps, gap.Minutes())
		}
		lastEnd[job.Vehicle] = job.End
	}
	return law.fit(gaps)
}
