package dashboard

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
)

// timeline shows the hired cars of the coming hours, shift by shift.
type timeline struct {
	from, to time.Time
	Ticks    []tick
	Now      float64
	Shifts   []timelineShift
}

// tick is a label of the timeline. X, like every coordinate there, is a percentage of the timeline's width.
type tick struct {
	X     float64
	Label string
}

// bar is a stretch of the timeline.
type bar struct{ X, Width float64 }

type timelineShift struct {
	fleet.Shift
	Bar bar
	// Cars are the named ones, and Unnamed counts the rest.
	Cars    []timelineCar
	Unnamed int
}

type timelineCar struct {
	Name string
	Jobs []bar
	// BusyUntil is the end of its last job in the shift, or zero.
	BusyUntil time.Time
}

func readTimeline(ctx context.Context, v *visit) (*timeline, error) {
	t := &timeline{from: fleet.HourOf(v.Now)}
	t.to = t.from.Add(v.Config.Advice.Horizon)
	account, err := onduty.LoadAccount(ctx, v.Store, v.Config, v.Now, t.to)
	if err != nil {
		return nil, err
	}
	// The margins take in long jobs that began earlier, and the jobs of shifts that end after the timeline.
	jobs, err := v.Store.Bookings.Jobs(ctx, v.Now.AddDate(0, 0, -2), t.to.AddDate(0, 0, 1))
	if err != nil {
		return nil, err
	}

	shifts := advice.WithOwnNames(account.Shifts())
	assigned := advice.WithLookalikes(forecasts.Assignments(v.Config, jobs, v.Now), shifts)
	for _, row := range shifts {
		if row.Fleet == fleet.Disposal {
			t.add(row, assigned)
		}
	}
	slices.SortStableFunc(t.Shifts, func(a, b timelineShift) int {
		return cmp.Or(a.Start.Compare(b.Start), a.End.Compare(b.End), cmp.Compare(a.Class, b.Class))
	})
	t.addTicks()
	t.Now = t.place(v.Now)
	return t, nil
}

func (t *timeline) addTicks() {
	const mostTicks = 4
	step := time.Duration(math.Ceil(t.to.Sub(t.from).Hours()/mostTicks)) * time.Hour
	for at := t.from; at.Before(t.to); at = at.Add(step) {
		t.Ticks = append(t.Ticks, tick{t.place(at), at.Format("15:04")})
	}
}

// add puts a row of the roster with the other cars of the same shift.
func (t *timeline) add(row fleet.Shift, jobs []advice.Assignment) {
	i := slices.IndexFunc(t.Shifts, func(s timelineShift) bool {
		return s.Start.Equal(row.Start) && s.End.Equal(row.End) && s.Class == row.Class && s.Released == row.Released
	})
	if i < 0 {
		empty := fleet.Shift{Start: row.Start, End: row.End, Class: row.Class, Released: row.Released}
		i = len(t.Shifts)
		t.Shifts = append(t.Shifts, timelineShift{Shift: empty, Bar: t.bar(row.Start, row.End)})
	}

	shift := &t.Shifts[i]
	shift.Count += row.Count
	if row.Name() == "" {
		shift.Unnamed += row.Count
		return
	}
	own, busyUntil := advice.JobsOf(row, jobs)
	car := timelineCar{Name: row.Name(), BusyUntil: busyUntil.In(t.from.Location())}
	for _, job := range own {
		car.Jobs = append(car.Jobs, t.bar(job.From, job.Until))
	}
	shift.Cars = append(shift.Cars, car)
}

func (t *timeline) place(at time.Time) float64 {
	share := float64(at.Sub(t.from)) / float64(t.to.Sub(t.from))
	return math.Round(1000*min(max(share, 0), 1)) / 10
}

func (t *timeline) bar(from, until time.Time) bar {
	return bar{t.place(from), math.Round(10*(t.place(until)-t.place(from))) / 10}
}
