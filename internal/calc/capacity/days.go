package capacity

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// Shape is how a week's jobs fall.
type Shape struct {
	// shares has, for pre-booked and ad hoc jobs, the part of the week's that starts in each hour.
	shares [2][7 * 24]float64
	// swing is the share by which whole days run high or low, beyond the luck of arrivals.
	swing     float64
	openHours float64 // a day
}

// NewShape learns from whole weeks of jobs. With none, jobs fall evenly over the open hours.
func NewShape(jobs []fleet.Job, adHoc func(*fleet.Job) bool, open func(hour int) bool) Shape {
	var s Shape
	perDay := map[int]float64{}
	for _, job := range jobs {
		s.shares[map[bool]int{true: 1}[adHoc(&job)]][24*int(job.Start.Weekday())+job.Start.Hour()]++
		perDay[fleet.DayNumber(job.Start)]++
	}
	for kind := range s.shares {
		shares := s.shares[kind][:]
		for h, even := 0, floats.Sum(shares) == 0; h < len(shares); h++ {
			if even && open(h%24) {
				shares[h] = 1
			}
		}
		floats.Scale(1/floats.Sum(shares), shares)
	}
	for hour := range 24 {
		if open(hour) {
			s.openHours++
		}
	}
	// A day and the same weekday a week before differ by twice the variance of one.
	var excess, squares float64
	for day, n := range perDay {
		if before, ok := perDay[day-7]; ok {
			excess, squares = excess+(n-before)*(n-before)-n-before, squares+2*n*before
		}
	}
	s.swing = math.Sqrt(max(excess, 0) / max(squares, 1))
	return s
}

// Days are simulated days of jobs, one after another. Every scenario meets the same ones, so that the
// differences between scenarios are not luck.
type Days struct {
	// Pace is that of Study, whose result is empty if it is stopped.
	Pace parallel.Pace

	jobs [][]job
	// split is false where ad hoc jobs are not told apart.
	split       bool
	openMinutes float64
}

// Generate draws n days of the busiest coming period. Each has its own draw of the forecast's error.
func Generate(n int, v Volumes, shape Shape, service []Law, preparation Law, seed uint64) Days {
	random := rand.New(rand.NewPCG(seed, 1))
	days := Days{jobs: make([][]job, n), split: len(v.Kinds) == 2, openMinutes: 60 * shape.openHours}
	shares := make([]float64, len(service))
	for i, law := range service {
		shares[i] = law.Share
	}
	types, r := distuv.NewCategorical(shares, random), v.correlation()
	for day := range days.jobs {
		first := random.NormFloat64()
		errs := []float64{first, r*first + math.Sqrt(1-r*r)*random.NormFloat64()}
		swing := math.Exp(shape.swing*random.NormFloat64() - shape.swing*shape.swing/2)
		var jobs []job
		for kind, volume := range v.Kinds {
			week := swing * max(0, volume.Forecast[v.Busiest-1].Value+errs[kind]*volume.errs[v.Busiest-1]) * 7 / v.PeriodDays
			for hour, share := range shape.shares[kind][day%7*24:][:24] {
				for at := random.ExpFloat64(); at < week*share; at += random.ExpFloat64() {
					arrival := (float64(24*day+hour) + at/(week*share)) * time.Hour.Minutes()
					jobs = append(jobs, job{arrival, service[int(types.Rand())].draw(random), preparation.draw(random), kind == 1})
				}
			}
		}
		slices.SortFunc(jobs, func(a, b job) int { return cmp.Compare(a.arrival, b.arrival) })
		days.jobs[day] = jobs
	}
	return days
}
