package demo

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
)

// paces makes a few drivers stand out.
var paces = map[string]float64{"A07": 1.3, "B12": 1.25, "A21": 0.8}

// assignedAhead is how far ahead the desk gives booked jobs to cars, at a hotel that names its hired ones.
const assignedAhead = 7 * time.Hour

func (h *History) dispatch(ctx context.Context) error {
	until := h.At
	if h.WithClasses {
		until = until.Add(assignedAhead)
	}
	account, err := onduty.Account(ctx, h.Store, h.Config, h.installed(), until)
	if err != nil {
		return err
	}
	dispatch(fleet.Between(h.jobs, h.installed(), until.Add(time.Second)), account.Shifts(), h.Config.Fleet.CarClasses(), h.At)
	return h.export(ctx, h.installed())
}

type car struct {
	fleet.Shift
	plate string
	free  time.Time
}

// isGoingQuiet picks most of the hired saloons that are on duty at a time, so that a report has some to release.
func (c *car) isGoingQuiet(now time.Time) bool {
	isOnDuty := c.Overlaps(now, now.Add(time.Second))
	return c.Fleet == fleet.Disposal && c.Class == saloon && isOnDuty && c.plate[len(c.plate)-1]%3 != 0
}

var platePrefixes = map[fleet.Kind]string{fleet.InHouse: "LH", fleet.Base: "LB", fleet.Disposal: "LD"}

// dispatch gives each job that is known by now a car that is on duty and free. A past job that finds none is marked so.
func dispatch(jobs []fleet.Job, shifts []fleet.Shift, classes fleet.Classes, now time.Time) {
	shifts = slices.Clone(shifts)
	slices.SortStableFunc(shifts, func(a, b fleet.Shift) int { return a.Start.Compare(b.Start) })
	var onDuty []*car
	random := rand.New(rand.NewPCG(1, 3))
	for i := range jobs {
		job := &jobs[i]
		isToCome := job.Start.After(now)
		if job.Status != fleet.Active || isToCome && job.BookedAt.After(now) {
			continue
		}
		for ; len(shifts) > 0 && !shifts[0].Start.After(job.Start); shifts = shifts[1:] {
			s := shifts[0]
			for n := range s.Count {
				plate := cmp.Or(s.Vehicle, fmt.Sprintf("%s%02d%s", platePrefixes[s.Fleet], n+1, s.Driver))
				onDuty = append(onDuty, &car{Shift: s, plate: plate})
			}
		}
		onDuty = slices.DeleteFunc(onDuty, func(c *car) bool { return !c.End.After(job.Start) })
		free := slices.DeleteFunc(slices.Clone(onDuty), func(c *car) bool { return c.free.After(job.Start) })
		if len(free) == 0 || random.IntN(8000) == 0 { // or a breakdown
			if !isToCome {
				job.Status, job.End = fleet.Unserved, time.Time{}
			}
			continue
		}
		if len(classes) > 0 {
			free = preferring(free, func(c *car) bool { return !job.End.After(now.Add(-time.Hour)) || !c.isGoingQuiet(now) })
			class := fleet.Fold(job.Class)
			free = preferring(free, func(c *car) bool { return c.Class == class })
			free = preferring(free, func(c *car) bool { return c.Fleet != fleet.Disposal || random.IntN(5) == 0 })
			free = preferring(free, func(c *car) bool { return !c.End.Before(job.End) })
		}
		chosen := free[random.IntN(len(free))]
		job.End = job.Start.Add(time.Duration(float64(job.End.Sub(job.Start)) * cmp.Or(paces[chosen.Driver], 1)).Round(time.Minute))
		job.Driver, job.Vehicle, chosen.free = chosen.Driver, chosen.plate, job.End
	}
}

// preferring returns the cars that suit, or all of them if none does.
func preferring(cars []*car, suits func(*car) bool) []*car {
	if suitable := slices.DeleteFunc(slices.Clone(cars), func(c *car) bool { return !suits(c) }); len(suitable) > 0 {
		return suitable
	}
	return cars
}
