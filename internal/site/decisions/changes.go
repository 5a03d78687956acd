// Package decisions checks and records what people decide, whether they say it on the dashboard or on
// the command line: cars stood down or called in, orders approved, and events entered.
package decisions

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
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
	// RosterSeenAt is set for fresh advice. The roster edits until then are allowed for, and so do not show the changes.
	RosterSeenAt time.Time
	// Changes are what the vendor has been told. With CarsChosen, cars that they do not name have no name. Otherwise
	// a change that names none is taken to mean those that advice would choose.
	Changes    []fleet.Advice
	CarsChosen bool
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

// Follow records the advice of a report, with as many cars for each line as cars returns. It skips lines that have
// been recorded since the report, so saying it twice changes nothing, and warns of those that had fewer cars.
func (d Desk) Follow(ctx context.Context, status *report.Status, cars func(line int, item Item) int) (warnings []string, err error) {
	if !d.IsCurrent(status) {
		return nil, fault.Causef("no report has been sent in the last two hours").
			Curef("record the cars with `limobot record stand-down` or `activate`")
	}
	items, err := d.Advice(ctx, status)
	if err != nil {
		return nil, err
	}
	changes, err := d.Store.Changes(ctx, status.At)
	if err != nil {
		return nil, err
	}
	reply := Reply{ReportAt: status.At}
	for i, item := range items {
		count := cars(i, item)
		switch other := inPlaceOf(item.Advice, status, changes); {
		case count <= item.Followed:
		case item.Followed > 0:
			warnings = append(warnings, fmt.Sprintf("“%s” was recorded earlier for only %s, and is left so; "+
				"record any others by their cars and times",
				view.Change(item.Advice), words.Count(item.Followed, "car")))
		case other != nil:
			return nil, fault.Causef("nothing was recorded, because change %d may have taken the place of “%s”", other.ID, view.Change(item.Advice)).
				Curef("record what is left by its cars and times")
		default:
			reply.Changes = append(reply.Changes, Part(item.Advice, count))
		}
	}
	_, err = d.Answer(ctx, reply)
	return warnings, err
}

// inPlaceOf returns a change that was recorded after a report and is like one of its lines without being any, or nil.
func inPlaceOf(line fleet.Advice, status *report.Status, changes []store.Change) *store.Change {
	for i, c := range changes {
		isLike := c.Action == line.Action && c.Class == line.Class && c.Overlaps(line)
		if isLike && c.RecordedAt.After(status.At) && !slices.ContainsFunc(status.Advice, c.SameChange) {
			return &changes[i]
		}
	}
	return nil
}

// AllDue makes Follow record all that cannot wait for the next report, and has not been declined.
func AllDue(_ int, item Item) int {
	if item.Due && item.Declined == nil {
		return item.Vehicles
	}
	return 0
}

// Advised returns a typed change with the time of the last report, if that advised such a change and it has
// not been recorded since. It then has the advice's class too, unless it has its own.
func (d Desk) Advised(ctx context.Context, a fleet.Advice) (Reply, error) {
	unadvised := Reply{Changes: []fleet.Advice{a}}
	status, err := d.LastReport(ctx)
	if err != nil || !d.IsCurrent(status) {
		return unadvised, err
	}
	items, err := d.Advice(ctx, status)
	for _, item := range items {
		sameClass := a.Class == "" || a.Class == item.Class
		sameShift := item.Action == a.Action && sameClass && supply.SameTimes(supply.ShiftOf(item.Advice), supply.ShiftOf(a))
		// Another number of cars called in may be those that the roster had before the report.
		if !sameShift || item.Followed > 0 || a.Action != fleet.StandDown && a.Vehicles != item.Vehicles {
			continue
		}
		a.Class = item.Class
		return Reply{ReportAt: status.At, Changes: []fleet.Advice{a}}, nil
	}
	return unadvised, err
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
	answer := store.Answer{Link: r.Link}
	for _, a := range r.Changes {
		change, err := d.newChange(ctx, a, r, answer.Changes)
		if err != nil {
			return nil, err
		}
		answer.Changes = append(answer.Changes, change)
		answer.Deeds = append(answer.Deeds, d.deed("Recorded: %s", view.Change(change.Advice)))
	}
	for _, a := range r.Declined {
		answer.Declines = append(answer.Declines, store.Decline{Advice: a, ReportAt: r.ReportAt, Why: r.Why, At: d.Now, By: d.Who})
		answer.Deeds = append(answer.Deeds, d.deed("Declined: %s. The reason: %s", view.Change(a), r.Why))
	}
	if len(answer.Deeds) == 0 {
		return nil, nil
	}
	return d.Store.AddAnswer(ctx, answer)
}

// newChange checks a change against the supply, with some earlier ones that are still to be stored.
func (d Desk) newChange(ctx context.Context, a fleet.Advice, r Reply, earlier []supply.Change) (supply.Change, error) {
	shift := supply.ShiftOf(a)
	sources, err := onduty.Sources(ctx, d.Store, d.Config, shift.Start, shift.End)
	if err != nil {
		return supply.Change{}, err
	}
	sources = sources.WithChanges(earlier)
	a.Class = sources.Classes.OfCar(a.Class)
	shifts := supply.Reconcile(sources).Shifts()
	onShift := advice.NamedOn(a, shifts)
	advisedAt := slices.MaxFunc([]time.Time{r.ReportAt, r.RosterSeenAt}, time.Time.Compare)
	if _, err := matchNames(a, onShift); err == nil && len(a.Cars.List()) == a.Vehicles {
		// The roster still has these very cars, so no edit so far can be of them.
		advisedAt = slices.MaxFunc([]time.Time{advisedAt, sources.LastSeen()}, time.Time.Compare)
	}
	change, possible := sources.NewChange(a, d.Now, advisedAt)
	if !possible {
		return change, fault.Causef("that shift has only %s left", view.CarsOf(change.Before, change.Class)).
			Curef("see the changes in force for what was released already")
	}
	isCallIn := a.ShiftStart.IsZero()
	switch {
	case isCallIn || a.Cars == "" && (r.CarsChosen || len(onShift) == 0):
	case sources.Shows(change): // the roster has lost the cars already
	case a.Cars == "":
		jobs, err := d.Store.Jobs(ctx, d.Now.Add(-fleet.LongestJob), a.Until)
		change.Cars = advice.Choose(a, shifts, forecasts.Assignments(d.Config, jobs, d.Now))
		return change, err
	default:
		change.Cars, err = matchNames(a, onShift)
	}
	return change, err
}

// matchNames returns the cars that a change names as the roster spells them.
func matchNames(a fleet.Advice, onShift []fleet.Shift) (fleet.Names, error) {
	left := slices.Clone(onShift)
	var names []string
	for _, typed := range a.Cars.List() {
		i := slices.IndexFunc(left, func(car fleet.Shift) bool { return car.IsCalled(typed) })
		if i < 0 {
			return "", fault.Causef("%s is not among the cars that are left on that shift", words.Quote(typed)).
				Curef("%s", whoIsLeft(left))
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

func whoIsLeft(cars []fleet.Shift) string {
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
	changes, err := d.Store.Changes(ctx, time.Unix(0, 0))
	i := slices.IndexFunc(changes, func(c store.Change) bool { return c.ID == id })
	if i < 0 {
		return cmp.Or(err, fault.Causef("no change %d is in force", id).
			Curef("see the changes in force for their numbers"))
	}
	return d.Store.UndoChange(ctx, id, d.deed("Undid: %s", view.Change(changes[i].Advice)))
}
