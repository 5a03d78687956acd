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

const (
	// assignedAhead is how far ahead the desk gives booked jobs to cars, at a hotel that names its hired ones.
	assignedAhead = 7 * time.Hour
	// breakdownEvery is how many jobs there are for each that is lost although a car was free.
	breakdownEvery = 8000
)

var (
	// driverPaces multiply the length of a few drivers' jobs, so that they stand out on the dashboard.
	driverPaces   = map[string]float64{"A07": 1.3, "B12": 1.25, "A21": 0.8}
	platePrefixes = map[fleet.Kind]string{fleet.InHouse: "LH", fleet.Base: "LB", fleet.Disposal: "LD"}
)

// dispatch gives cars to the jobs of limobot's time, from the supply as the controllers' changes have left it.
func (h *History) dispatch(ctx context.Context) error {
	from, until := h.firstAdvisedWeek(), h.At
	if h.WithClasses {
		until = until.Add(assignedAhead)
	}
	account, err := onduty.LoadAccount(ctx, h.Store, h.Config, from, until)
	if err != nil {
		return err
	}
	jobs := fleet.Between(h.jobs, from, until.Add(time.Second))
	dispatch(jobs, account.Shifts(), h.Config.Fleet.CarClasses(), h.At)
	return h.saveJobs(ctx, from)
}

// dispatch gives each job that is known by now a car that is on duty and free. A past job that finds none is marked
// as unserved. The jobs must be in order of start, and are changed in place.
func dispatch(jobs []fleet.Job, shifts []fleet.Shift, classes fleet.Classes, now time.Time) {
	d := dispatcher{coming: slices.Clone(shifts), now: now, random: rand.New(rand.NewPCG(1, 3))}
	slices.SortStableFunc(d.coming, func(a, b fleet.Shift) int { return a.Start.Compare(b.Start) })
	for i := range jobs {
		job := &jobs[i]
		if job.Status != fleet.Active || !isKnownAt(*job, now) {
			continue
		}
		d.advanceTo(job.Start)
		free := filter(d.onDuty, func(c *car) bool { return !c.busyUntil.After(job.Start) })
		if len(free) == 0 || oneIn(d.random, breakdownEvery) {
			if !job.Start.After(now) {
				job.Status = fleet.Unserved
				job.End = time.Time{}
			}
			continue
		}
		if len(classes) > 0 {
			free = d.bestFor(*job, free)
		}
		pick(d.random, free...).take(job)
	}
}

// dispatcher follows which cars are on duty as time passes.
type dispatcher struct {
	coming []fleet.Shift // that have not started, in order of start
	onDuty []*car
	now    time.Time
	random *rand.Rand
}

func (d *dispatcher) advanceTo(t time.Time) {
	for len(d.coming) > 0 && !d.coming[0].Start.After(t) {
		shift := d.coming[0]
		d.coming = d.coming[1:]
		for n := range shift.Count {
			madeUpPlate := fmt.Sprintf("%s%02d%s", platePrefixes[shift.Fleet], n+1, shift.Driver)
			d.onDuty = append(d.onDuty, &car{Shift: shift, plate: cmp.Or(shift.Vehicle, madeUpPlate)})
		}
	}
	d.onDuty = slices.DeleteFunc(d.onDuty, func(c *car) bool { return !c.End.After(t) })
}

// bestFor narrows the free cars by the desk's preferences, the strongest first.
func (d *dispatcher) bestFor(job fleet.Job, free []*car) []*car {
	if job.End.After(d.now.Add(-time.Hour)) {
		free = preferring(free, func(c *car) bool { return !c.isKeptIdle(d.now) })
	}
	class := fleet.Fold(job.Class)
	free = preferring(free, func(c *car) bool { return c.Class == class })
	free = preferring(free, func(c *car) bool { return !isHired(c.Shift) || oneIn(d.random, 5) })
	return preferring(free, func(c *car) bool { return !c.End.Before(job.End) })
}

// preferring returns the cars that suit, or all of them if none does.
func preferring(cars []*car, suits func(*car) bool) []*car {
	if suitable := filter(cars, suits); len(suitable) > 0 {
		return suitable
	}
	return cars
}

// car is one car of a shift.
type car struct {
	fleet.Shift
	plate     string
	busyUntil time.Time
}

// isKeptIdle picks about two in three of the hired saloons that are on duty now, so that a report has some to release.
func (c *car) isKeptIdle(now time.Time) bool {
	isOnDuty := c.Overlaps(now, now.Add(time.Second))
	lastCharacter := c.plate[len(c.plate)-1]
	return isHired(c.Shift) && c.Class == saloon && isOnDuty && lastCharacter%3 != 0
}

// take gives the job to the car, at its driver's pace.
func (c *car) take(job *fleet.Job) {
	pace := cmp.Or(driverPaces[c.Driver], 1)
	length := time.Duration(float64(job.End.Sub(job.Start)) * pace)
	job.End = job.Start.Add(length.Round(time.Minute))
	job.Driver = c.Driver
	job.Vehicle = c.plate
	c.busyUntil = job.End
}
