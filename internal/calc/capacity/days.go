package capacity

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/sys/parallel"
)

// Days are simulated days of jobs, one after another. Every scenario meets the same ones, so that the
// differences between scenarios are not luck.
type Days struct {
	// Pace can pause or stop Study, whose result is then empty.
	Pace parallel.Pace

	jobs [][]job
	// hasAdHoc is false where ad hoc jobs are not told apart.
	hasAdHoc    bool
	openMinutes float64
}

// Generate draws n days of the busiest coming period. Each day has its own draw of the forecast's error.
func Generate(n int, v Volumes, shape Shape, service []Distribution, preparation Distribution, seed uint64) Days {
	random := rand.New(rand.NewPCG(seed, 1))
	typeShares := make([]float64, len(service))
	for i, law := range service {
		typeShares[i] = law.Share
	}
	g := generator{
		volumes:     v,
		shape:       &shape,
		service:     service,
		preparation: preparation,
		random:      random,
		types:       distuv.NewCategorical(typeShares, random),
	}
	days := Days{jobs: make([][]job, n), hasAdHoc: len(v.Kinds) == kindCount, openMinutes: 60 * shape.openHours}
	for day := range days.jobs {
		days.jobs[day] = g.drawDay(day)
	}
	return days
}

// generator draws jobs. A seed's result depends on the order in which it takes random numbers.
type generator struct {
	volumes     Volumes
	shape       *Shape
	service     []Distribution
	preparation Distribution
	random      *rand.Rand
	types       distuv.Categorical // gives an index into service
}

// drawDay returns a day's jobs in order of arrival.
func (g generator) drawDay(day int) (jobs []job) {
	for kind, weekly := range g.drawWeeklyRates() {
		for hour, share := range g.shape.shares[kind][day%7*24:][:24] {
			// Poisson arrivals: exponential gaps with a mean of 1, along an hour that is as long as its expected jobs.
			expected := weekly * share
			for at := g.random.ExpFloat64(); at < expected; at += g.random.ExpFloat64() {
				jobs = append(jobs, job{
					arrival:     (float64(24*day+hour) + at/expected) * time.Hour.Minutes(),
					service:     g.service[int(g.types.Rand())].draw(g.random),
					preparation: g.preparation.draw(g.random),
					adHoc:       kind == adHocKind,
				})
			}
		}
	}
	slices.SortFunc(jobs, func(a, b job) int { return cmp.Compare(a.arrival, b.arrival) })
	return jobs
}

// drawWeeklyRates returns the jobs a week of each kind that one day runs at: the forecast plus its error,
// times a swing.
func (g generator) drawWeeklyRates() (rates []float64) {
	// Two standard normal errors with the correlation r.
	r := g.volumes.correlation()
	var errs [kindCount]float64
	errs[prebookedKind] = g.random.NormFloat64()
	errs[adHocKind] = r*errs[prebookedKind] + math.Sqrt(1-r*r)*g.random.NormFloat64()
	// A lognormal factor with a mean of 1.
	sigma := g.shape.swing
	swing := math.Exp(sigma*g.random.NormFloat64() - sigma*sigma/2)

	period := g.volumes.Busiest - 1
	for kind, volume := range g.volumes.Kinds {
		periodJobs := max(0, volume.Forecast[period].Value+errs[kind]*volume.standardErrors[period])
		rates = append(rates, swing*periodJobs*7/g.volumes.PeriodDays)
	}
	return rates
}
