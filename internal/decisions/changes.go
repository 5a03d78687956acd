// Package decisions checks and records what people decide, whether they say it on the dashboard or on
// the command line: cars stood down or called in, orders approved, and events entered.
package decisions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

// Desk takes one person's decisions at one moment.
type Desk struct {
	Config *config.Config
	Store  *store.Store
	Who    string
	Now    time.Time
}

func (d Desk) deed(format string, args ...any) store.Deed {
	return store.Deed{At: d.Now, Who: d.Who, What: fmt.Sprintf(format, args...)}
}

// Reply is what a controller says at one go.
type Reply struct {
	// ReportAt is the time of the report that gave the advice, or zero for changes that were not advised.
	ReportAt time.Time
	// Changes are what the vendor has been told.
	Changes []fleet.Advice
	// Declined are lines of advice that will not be followed, and Why is the reason.
	Declined []fleet.Advice
	Why      string
	// Link is the reference of the report, if the reply came by its link.
	Link string
}

// Part returns a line of advice for another number of cars.
func Part(a fleet.Advice, cars int) fleet.Advice {
	if cars > a.Vehicles {
		a.Cars = "" // they are chosen again
	}
	a.Vehicles, a.Cars = cars, a.Cars.First(cars)
	return a
}

// Follow records the advice of a report, with as many cars for each line as cars returns. It skips lines
// that have been recorded since the report, so saying it twice changes nothing.
func (d Desk) Follow(ctx context.Context, status *report.Status, cars func(line int, item Item) int) error {
	if !d.IsCurrent(status) {
		return errors.New("no report has been sent in the last two hours; record the cars with `limobot record stand-down` or `activate`")
	}
	items, err := d.Advice(ctx, status)
	if err != nil {
		return err
	}
	reply := Reply{ReportAt: status.At}
	for i, item := range items {
		if count := cars(i, item); count > 0 && item.Followed == 0 {
			reply.Changes = append(reply.Changes, Part(item.Advice, count))
		}
	}
	_, err = d.Answer(ctx, reply)
	return err
}

// AllDue makes Follow record all that cannot wait for the next report, and has not been declined.
func AllDue(_ int, item Item) int {
	if item.IsOpen() {
		return item.Vehicles
	}
	return 0
}

// Advised returns a typed change with the time of the last report, if that advised such a change and it has
// not been recorded since. It then has the advice's cars too, unless it names its own.
func (d Desk) Advised(ctx context.Context, a fleet.Advice) (Reply, error) {
	unadvised := Reply{Changes: []fleet.Advice{a}}
	status, err := d.LastReport(ctx)
	if err != nil || !d.IsCurrent(status) {
		return unadvised, err
	}
	items, err := d.Advice(ctx, status)
	a.Class = d.Config.Fleet.CarClasses().OfCar(a.Class)
	for _, item := range items {
		sameShift := item.Action == a.Action && item.Class == a.Class && supply.SameTimes(supply.ShiftOf(item.Advice), supply.ShiftOf(a))
		// Another number of cars called in may be those that the roster had before the report.
		if !sameShift || item.Followed > 0 || a.Action != fleet.StandDown && a.Vehicles != item.Vehicles {
			continue
		}
		if a.Cars == "" && item.SameChange(a) {
			a.Cars = Part(item.Advice, a.Vehicles).Cars
		}
		return Reply{ReportAt: status.At, Changes: []fleet.Advice{a}}, nil
	}
	return unadvised, err
}

// Answer reads the roster again if it is a file, and then records a reply.
func (d Desk) Answer(ctx context.Context, r Reply) (changes []int64, err error) {
	if len(r.Changes) > 0 {
		if err := outlook.RefreshRoster(ctx, d.Store, d.Config, d.Now); err != nil {
			return nil, err
		}
	}
	return d.Record(ctx, r)
}

// Record stores all of a reply, or none of it. It returns the numbers of its changes.
func (d Desk) Record(ctx context.Context, r Reply) (changes []int64, err error) {
	if len(r.Declined) > 0 && r.Why == "" {
		return nil, errors.New("nothing was recorded; give the reason for declining")
	}
	answer := store.Answer{Link: r.Link}
	for _, a := range r.Changes {
		change, err := d.newChange(ctx, a, r.ReportAt, answer.Changes)
		if err != nil {
			return nil, err
		}
		answer.Changes = append(answer.Changes, change)
		answer.Deeds = append(answer.Deeds, d.deed("Recorded: %s", present.Change(change.Advice)))
	}
	for _, a := range r.Declined {
		answer.Declines = append(answer.Declines, store.Decline{Advice: a, ReportAt: r.ReportAt, Why: r.Why, At: d.Now, By: d.Who})
		answer.Deeds = append(answer.Deeds, d.deed("Declined: %s. The reason: %s", present.Change(a), r.Why))
	}
	if len(answer.Deeds) == 0 {
		return nil, nil
	}
	return d.Store.AddAnswer(ctx, answer)
}

// newChange checks a change against the supply, with some earlier ones that are still to be stored.
func (d Desk) newChange(ctx context.Context, a fleet.Advice, reportAt time.Time, earlier []supply.Change) (supply.Change, error) {
	shift := supply.ShiftOf(a)
	sources, err := outlook.SupplySources(ctx, d.Store, d.Config, shift.Start, shift.End)
	if err != nil {
		return supply.Change{}, err
	}
	sources = sources.WithChanges(earlier)
	change, possible := sources.NewChange(a, d.Now, reportAt)
	if !possible {
		return change, fmt.Errorf("that shift has only %s left; see the changes in force for what was released already",
			present.CarsOf(change.Before, change.Class))
	}
	if a.ShiftStart.IsZero() {
		return change, nil
	}
	change.Cars, err = d.carsFor(ctx, change, sources)
	return change, err
}

// carsFor checks the cars that a change names. If it names none, they are those that advice would choose.
func (d Desk) carsFor(ctx context.Context, change supply.Change, sources supply.Sources) (fleet.Names, error) {
	shifts := supply.Reconcile(sources).Shifts()
	onShift := advice.NamesOn(change.Advice, shifts)
	if len(onShift) == 0 && change.Cars == "" || sources.Shows(change) {
		return change.Cars, nil // the roster names none, or has lost them already
	}
	if change.Cars == "" {
		jobs, err := d.Store.Jobs(ctx, d.Now.Add(-fleet.LongestJob), change.Until)
		return advice.Choose(change.Advice, shifts, outlook.Assignments(d.Config, jobs, d.Now)), err
	}
	var names []string
	for _, typed := range change.Cars.List() {
		i := slices.IndexFunc(onShift, func(name string) bool { return fleet.SameName(name, typed) })
		if i < 0 {
			return "", fmt.Errorf("%s is not on that shift any more, or was named twice; %s", words.Quote(typed), whoIsLeft(onShift))
		}
		names, onShift = append(names, onShift[i]), slices.Delete(onShift, i, i+1)
	}
	if len(names) > change.Vehicles {
		return "", fmt.Errorf("%d cars are named for a change of %d; correct one or the other", len(names), change.Vehicles)
	}
	return fleet.NewNames(names), nil
}

func whoIsLeft(names []string) string {
	if len(names) == 0 {
		return "leave the names out"
	}
	return "choose from " + words.QuoteAll(names, 20)
}

// Undo withdraws a change.
func (d Desk) Undo(ctx context.Context, id int64) error {
	changes, err := d.Store.Changes(ctx, time.Unix(0, 0))
	i := slices.IndexFunc(changes, func(c store.Change) bool { return c.ID == id })
	if i < 0 {
		return cmp.Or(err, fmt.Errorf("no change %d is in force; see the changes in force for their numbers", id))
	}
	return d.Store.UndoChange(ctx, id, d.deed("Undid: %s", present.Change(changes[i].Advice)))
}
