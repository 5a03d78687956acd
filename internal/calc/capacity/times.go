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

// enoughTimes is how many recorded lengths outweigh the config.
const enoughTimes = 30

// Law is the distribution of a length of time, in minutes.
type Law struct {
	Name string `json:"name"`
	// Family is gamma, which includes the exponential, or lognormal.
	Family string  `json:"family"`
	Mean   float64 `json:"mean"`
	SD     float64 `json:"sd"`
	// Fitted is how many recorded lengths it rests on, and 0 where it is the config's.
	Fitted int `json:"fitted_to"`
	// Share is the part of all jobs that it applies to.
	Share float64 `json:"share"`
}

type distribution interface {
	Rand() float64
	LogProb(float64) float64
}

func (l Law) distribution(random *rand.Rand) distribution {
	variance := l.SD * l.SD
	if sigma2 := math.Log1p(variance / (l.Mean * l.Mean)); l.Family == "lognormal" {
		return distuv.LogNormal{Mu: math.Log(l.Mean) - sigma2/2, Sigma: math.Sqrt(sigma2), Src: random}
	}
	return distuv.Gamma{Alpha: l.Mean * l.Mean / variance, Beta: l.Mean / variance, Src: random}
}

func (l Law) draw(random *rand.Rand) float64 {
	if l.SD == 0 {
		return l.Mean
	}
	return l.distribution(random).Rand()
}

// fit matches the mean and SD of lengths, in the family that makes them likelier. The longest
// hundredth count as no longer than the rest, since some were never signed off.
func (l Law) fit(lengths []float64) Law {
	if len(lengths) < enoughTimes {
		return l
	}
	slices.Sort(lengths)
	for i, longest := 0, lengths[len(lengths)*99/100]; i < len(lengths); i++ {
		lengths[i] = min(lengths[i], longest)
	}
	l.Mean, l.SD = stat.MeanStdDev(lengths, nil)
	l.Fitted = len(lengths)
	other, better := l, 0.0
	other.Family = "lognormal"
	for _, length := range lengths {
		length = max(length, 0.5) // times are recorded to the minute
		better += other.distribution(nil).LogProb(length) - l.distribution(nil).LogProb(length)
	}
	if better > 0 {
		return other
	}
	return l
}

// ServiceTimes returns a law for each type among jobs, or with no jobs, for the default type.
func ServiceTimes(jobs []fleet.Job, types fleet.Types) (laws []Law) {
	if len(jobs) == 0 {
		jobs = []fleet.Job{{}}
	}
	lengths := map[string][]float64{}
	for _, job := range jobs {
		t, _ := types.Find(job.Type)
		i := slices.IndexFunc(laws, func(l Law) bool { return l.Name == t.Name })
		if i < 0 {
			i, laws = len(laws), append(laws, Law{Name: t.Name, Family: "gamma", Mean: t.Mean.Minutes(), SD: t.SD.Minutes()})
		}
		if laws[i].Share += 1 / float64(len(jobs)); job.End.After(job.Start) {
			lengths[t.Name] = append(lengths[t.Name], job.End.Sub(job.Start).Minutes())
		}
	}
	for i, l := range laws {
		laws[i] = l.fit(lengths[l.Name])
	}
	slices.SortStableFunc(laws, func(a, b Law) int { return int(1e9 * (b.Share - a.Share)) })
	return laws
}

// PreparationTime is exponential around given, or if that is nil, is fitted to the gaps of up to longest
// between one vehicle's jobs. With too few of those it is no time at all.
func PreparationTime(jobs []fleet.Job, given *time.Duration, longest time.Duration) Law {
	law := Law{Name: "Preparation", Family: "gamma", Share: 1}
	if given != nil {
		law.Mean, law.SD = given.Minutes(), given.Minutes()
		return law
	}
	var gaps []float64
	back := map[string]time.Time{}
	for _, job := range jobs {
		if gap := job.Start.Sub(back[job.Vehicle]); job.Vehicle != "" && gap >= 0 && gap <= longest {
			gaps = append(gaps, gap.Minutes())
		}
		back[job.Vehicle] = job.End
	}
	return law.fit(gaps)
}
