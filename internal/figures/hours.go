package figures

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// Hour is one hour as it turned out. Jobs are counted by the site's measure of demand.
type Hour struct {
	Start     time.Time `json:"start"`
	Prebooked Figure    `json:"prebooked"`
	AdHoc     Figure    `json:"ad_hoc"`
	Jobs      Figure    `json:"jobs"`
	InHouse   Figure    `json:"in_house"`
	Base      Figure    `json:"base"`
	// Disposal cars are as the plan had them, as they were ordered, and after controllers' changes.
	Planned  Figure `json:"planned"`
	Edited   Figure `json:"edited"`
	Disposal Figure `json:"disposal"`
}

// grid lays the jobs that keep accepts over the hours of [from, to).
func (b *Book) grid(from, to time.Time, keep func(*fleet.Job) bool) demand.Grid {
	jobs := fleet.Between(b.Jobs, from.Add(-fleet.LongestJob), to)
	if keep != nil {
		jobs = slices.DeleteFunc(slices.Clone(jobs), func(job fleet.Job) bool { return !keep(&job) })
	}
	return demand.NewGrid(demand.Inflate(jobs, b.Types, demand.AtStart), from, int(math.Ceil(to.Sub(from).Hours())))
}

// Hours returns each hour of the day that begins at start.
func (b *Book) Hours(start time.Time) []Hour {
	d := b.daysIn(start, start.Add(time.Second))[0]
	hours := slices.Clone(d.hours())
	adHoc := b.grid(d.Start, d.end, func(job *fleet.Job) bool { return job.AdHoc(b.AdHocWithin) })
	prebooked := b.grid(d.Start, d.end, func(job *fleet.Job) bool { return !job.AdHoc(b.AdHocWithin) })
	split := splitLack(d.HasJobs, d.dated, d.demand)
	for i := range hours {
		hours[i].AdHoc = known(adHoc.Count(i, b.Measure, math.MaxInt64), split == nil, split)
		hours[i].Prebooked = known(prebooked.Count(i, b.Measure, math.MaxInt64), split == nil, split)
	}
	return hours
}

// splitLack says why jobs cannot be parted into pre-booked and ad hoc, or is nil.
func splitLack(hasJobs bool, dated, jobs int) *Lack {
	switch {
	case !hasJobs:
		return noBookings
	case jobs > 0 && dated*2 <= jobs:
		return noBookedAt
	}
	return nil
}

// jobsAt measures the hour that begins at t.
func (b *Book) jobsAt(t time.Time) int {
	return b.all().Count(int(t.Sub(b.days[0].Start).Hours()), b.Measure, math.MaxInt64)
}

func (b *Book) hoursOf(d day) []Hour {
	var blank []fleet.Hour
	for t := d.Start; t.Before(d.end); t = t.Add(time.Hour) {
		blank = append(blank, fleet.Hour{Start: t})
	}
	supply := func(shifts []fleet.Shift) []fleet.Hour {
		return balance.Supply(blank, fleet.Touching(shifts, d.Start, d.end), b.InHouseCars)
	}
	planned, edited := supply(b.Planned), supply(b.Edited)
	hours := make([]Hour, len(blank))
	for i, h := range supply(d.Shifts) {
		hours[i] = Hour{
			Start: h.Start, Jobs: known(b.jobsAt(h.Start), d.HasJobs, noBookings),
			InHouse: known(h.InHouse, d.HasRoster, noRoster), Base: known(h.Base, d.HasRoster, noRoster), Disposal: known(h.Disposal, d.HasRoster, noRoster),
			Planned: known(planned[i].Disposal, b.HasPlan(h.Start), noPlan), Edited: known(edited[i].Disposal, b.HasOrder(h.Start), noPlan),
		}
	}
	return hours
}
