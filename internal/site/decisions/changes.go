package decisions

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// Reply is what a controller says at one go.
type Reply struct {
	// ReportAt is the time of the report that gave the advice, or zero for changes that were not advised.
	ReportAt time.Time
	// RosterSeenAt is set for advice that was worked out afresh. That advice allowed for the roster's edits until
	// then, so none of those edits can be the roster showing these changes.
	RosterSeenAt time.Time
	// Changes are what the vendor has been told.
	Changes []fleet.Advice
	// CarsChosen means that a change which names no car is of unnamed cars. Otherwise it is taken to mean the cars
	// that advice would choose.
	CarsChosen bool
	// Declined are lines of advice that will not be followed, and Why is the reason.
	Declined []fleet.Advice
	Why      string
	// Link is the reference of the report, if the reply came by its link.
	Link string
}

// Answer reads the roster again if it is a file, and then records a reply.
func (d Desk) Answer(ctx context.Context, r Reply) (changes []int64, err error) {
	if len(r.Changes) > 0 {
		if err := onduty.RefreshRoster(ctx, d.Store, d.Config, d.Now); err != nil {
			return nil, err
		}
	}
	return d.Record(ctx, r)
}

// Record stores all of a reply, or none of it. It returns the numbers of its changes.
func (d Desk) Record(ctx context.Context, r Reply) (changes []int64, err error) {
	if len(r.Declined) > 0 && r.Why == "" {
		return nil, fault.Causef("nothing was recorded").Curef("give the reason for declining")
	}
	if len(r.Changes) == 0 && len(r.Declined) == 0 {
		return nil, nil
	}

	answer := store.Answer{Link: r.Link}
	for _, line := range r.Changes {
		change, err := d.newChange(ctx, line, r, answer.Changes)
		if err != nil {
			return nil, err
		}
		answer.Changes = append(answer.Changes, change)
		entry := d.journalEntry("Recorded: " + view.DescribeChange(change.Advice))
		answer.AuditEntries = append(answer.AuditEntries, entry)
	}
	for _, line := range r.Declined {
		decline := store.Decline{Advice: line, ReportAt: r.ReportAt, Why: r.Why, At: d.Now, By: d.Who}
		answer.Declines = append(answer.Declines, decline)
		entry := d.journalEntry("Declined: " + view.DescribeChange(line) + ". The reason: " + r.Why)
		answer.AuditEntries = append(answer.AuditEntries, entry)
	}
	return d.Store.Decisions.AddAnswer(ctx, answer)
}

// newChange checks one line of a reply against the supply, and names its cars. Earlier are the changes before it in the
// same reply, which are not stored yet.
func (d Desk) newChange(
	ctx context.Context, line fleet.Advice, r Reply, earlier []supply.Change,
) (supply.Change, error) {
	shift := supply.ShiftOf(line)
	sources, err := onduty.LoadSources(ctx, d.Store, d.Config, shift.Start, shift.End)
	if err != nil {
		return supply.Change{}, err
	}
	sources = sources.WithChanges(earlier)
	line.Class = sources.Classes.OfCar(line.Class)
	shifts := supply.Reconcile(sources).Shifts()
	namedCars := advice.NamedOn(line, shifts)

	// Only an edit of the roster after this time can be the roster showing the change.
	advisedAt := later(r.ReportAt, r.RosterSeenAt)
	if hasAllCars(line, namedCars) { // then no edit so far has taken them off
		advisedAt = later(advisedAt, sources.LastSeen())
	}
	change, possible := sources.NewChange(line, d.Now, advisedAt)
	if !possible {
		return supply.Change{}, fault.Causef("that shift has only %s left", view.CarsOf(change.Before, change.Class)).
			Curef("see the changes in force for what was released already")
	}

	isCallIn := line.ShiftStart.IsZero()
	staysUnnamed := line.Cars == "" && (r.CarsChosen || len(namedCars) == 0)
	if isCallIn || staysUnnamed || sources.Shows(change) { // in the last case, the roster has lost the cars already
		return change, nil
	}
	if line.Cars == "" {
		change.Cars, err = d.chooseCars(ctx, line, shifts)
	} else {
		change.Cars, err = matchNames(line, namedCars)
	}
	return change, err
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// hasAllCars reports whether a change names each of its cars, and all of them are still on the shift.
func hasAllCars(line fleet.Advice, onShift []fleet.Shift) bool {
	_, err := matchNames(line, onShift)
	return err == nil && len(line.Cars.List()) == line.Vehicles
}

// chooseCars returns the cars that advice would name for a change, given the jobs that each has.
func (d Desk) chooseCars(ctx context.Context, line fleet.Advice, shifts []fleet.Shift) (fleet.Names, error) {
	jobs, err := d.Store.Bookings.Jobs(ctx, d.Now.Add(-fleet.LongestJob), line.Until)
	if err != nil {
		return "", err
	}
	return advice.ChooseCars(line, shifts, forecasts.Assignments(d.Config, jobs, d.Now)), nil
}

// matchNames returns the cars that a change names as the roster spells them.
func matchNames(a fleet.Advice, onShift []fleet.Shift) (fleet.Names, error) {
	left := slices.Clone(onShift)
	var names []string
	for _, typed := range a.Cars.List() {
		i := slices.IndexFunc(left, func(car fleet.Shift) bool { return car.IsCalled(typed) })
		if i < 0 {
			err := fmt.Errorf("%s is not among the cars that are left on that shift", words.Quote(typed))
			return "", fault.WithCure(err, suggestCars(left))
		}
		names = append(names, left[i].Name())
		left = slices.Delete(left, i, i+1)
	}
	if len(names) > a.Vehicles {
		return "", fault.Causef("%d cars are named for a change of %d", len(names), a.Vehicles).
			Curef("correct one or the other")
	}
	return fleet.NewNames(names), nil
}

// suggestCars is the cure for a name that matches none of some cars.
func suggestCars(cars []fleet.Shift) string {
	if len(cars) == 0 {
		return "leave the names out"
	}
	var names []string
	for _, car := range cars {
		names = append(names, car.Name())
	}
	return "choose from " + words.QuoteAll(names, 20)
}

// Undo withdraws a change.
func (d Desk) Undo(ctx context.Context, id int64) error {
	changes, err := d.Store.Decisions.Changes(ctx, time.Unix(0, 0))
	if err != nil {
		return err
	}
	i := slices.IndexFunc(changes, func(c store.Change) bool { return c.ID == id })
	if i < 0 {
		return fault.Causef("no change %d is in force", id).Curef("see the changes in force for their numbers")
	}
	return d.Store.Decisions.UndoChange(ctx, id, d.journalEntry("Undid: "+view.DescribeChange(changes[i].Advice)))
}
