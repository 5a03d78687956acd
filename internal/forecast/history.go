package forecast

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
)

const (
	likeWeeks  = 8  // past weeks whose same weekday informs a prediction
	recentDays = 14 // past days of any weekday that do
	minSamples = 3  // of those, below which a prediction is too rough to learn errors from
	// busyDay is the median of jobs a day from which a day with none is a hole in the data. At
	// this rate a real empty day comes once in 22,000.
	busyDay = 10
)

// history is what past hours teach about demand that arrives late. Hours are numbered along the
// grid, and an origin is the same minute of its hour as the request's.
type history struct {
	grid    demand.Grid
	now     int // the hour that holds the request
	leads   int // hours forecast from each origin
	days    int // whole past days that have data
	busiest int
	booked  []int // by lead, as known now

	// late[h][lead] is the demand of hour h that was not yet booked lead hours before it.
	// It is nil where the hour is unfinished or falls in a hole.
	late [][]float64
	// dayBefore[h] is the hour with the same clock time a day earlier, or negative.
	dayBefore []int
}

func newHistory(spans []demand.Span, r Request) *history {
	thisHour := fleet.HourOf(r.At)
	from := thisHour.Add(-LookBack)
	p := &history{now: int(LookBack / time.Hour), leads: r.Hours}
	p.grid = demand.NewGrid(spans, from, p.now+p.leads)

	for lead := range p.leads {
		p.booked = append(p.booked, p.grid.Count(p.now+lead, r.Measure, r.At.Unix()))
	}
	for h := range p.now + p.leads {
		before := fleet.AddDays(p.grid.Start(h), -1)
		p.dayBefore = append(p.dayBefore, int(math.Floor(before.Sub(from).Hours())))
	}

	intoHour := r.At.Sub(thisHour)
	p.late = make([][]float64, p.now+p.leads)
	for h, covered := range p.coverage() {
		if !covered {
			continue
		}
		final := p.grid.Count(h, r.Measure, math.MaxInt64)
		p.busiest = max(p.busiest, final)
		p.late[h] = make([]float64, p.leads)
		for lead := range p.leads {
			origin := p.grid.Start(h - lead).Add(intoHour)
			p.late[h][lead] = float64(final - p.grid.Count(h, r.Measure, origin.Unix()))
		}
	}
	return p
}

// coverage says which finished hours the data speaks for, and counts the days. An outage, and the
// time before the first job, are not zero demand.
func (p *history) coverage() []bool {
	hours := p.grid.Hours()[:p.now]
	jobsOn := map[int]int{}
	first := p.now
	for h, hour := range hours {
		if hour.Started > 0 {
			jobsOn[fleet.DayNumber(hour.Start)] += hour.Started
			first = min(first, h)
		}
	}
	counts := make([]int, 0, len(jobsOn))
	for _, n := range jobsOn {
		counts = append(counts, n)
	}
	slices.Sort(counts)
	busy := len(counts) > 0 && counts[len(counts)/2] >= busyDay

	covered := make([]bool, p.now)
	for h := first; h < p.now; h++ {
		covered[h] = !busy || jobsOn[fleet.DayNumber(hours[h].Start)] > 0
	}
	p.days = len(jobsOn)
	if jobsOn[fleet.DayNumber(p.grid.Start(p.now))] > 0 {
		p.days-- // today is not over
	}
	return covered
}

// expected predicts, from what was known at origin, the demand still to be booked for the hour
// lead hours later. Like weekdays know the week's shape and recent days know the level, so it
// takes the mean of both. It also returns how many past hours it saw.
func (p *history) expected(origin, lead int) (late float64, samples int) {
	var like, recent mean
	h := origin + lead
	for back := 1; back <= 7*likeWeeks; back++ {
		if h = p.dayBefore[h]; h < 0 {
			break
		}
		if h >= origin || p.late[h] == nil {
			continue
		}
		if back%7 == 0 {
			like.add(p.late[h][lead])
		}
		if back <= recentDays {
			recent.add(p.late[h][lead])
		}
	}
	// One or two like weekdays are mostly noise, so they earn their half share gradually.
	weight := min(float64(like.n), 4) / 8
	if recent.n == 0 {
		weight = 1
	}
	return weight*like.value() + (1-weight)*recent.value(), like.n + recent.n
}

type mean struct {
	sum float64
	n   int
}

func (m *mean) add(x float64) { m.sum, m.n = m.sum+x, m.n+1 }

func (m mean) value() float64 { return m.sum / float64(max(m.n, 1)) }
