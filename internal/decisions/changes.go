// Package decisions checks and records what people decide, whether they say it on the dashboard or on
// the command line: cars stood down or called in, orders approved, and events entered.
package decisions

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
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

// AdviceLife is how long after a report its advice may be recorded as followed.
const AdviceLife = 2 * time.Hour

// Item is one line of a report's advice.
type Item struct {
	fleet.Advice
	// Due means that it cannot wait for the next report.
	Due bool
	// Followed is how many of its cars have been recorded since the report.
	Followed int
}

// Advice returns the advice of a run, and what has become of it.
func (d Desk) Advice(ctx context.Context, run store.Run) ([]Item, error) {
	var status struct{ Advice []fleet.Advice }
	if json.Unmarshal(run.Report, &status) != nil {
		return nil, nil // there was no run, or it left no report
	}
	changes, err := d.Store.Changes(ctx, run.At)
	due, _ := advice.Due(status.Advice, d.Config.Schedule.Status.Next(run.At), d.Config.Advice.Reaction)
	var items []Item
	for _, a := range status.Advice {
		item := Item{Advice: a, Due: slices.Contains(due, a)}
		for _, t := range []*time.Time{&item.From, &item.Until, &item.CallBy, &item.ShiftStart, &item.CallBack} {
			if !t.IsZero() {
				*t = t.In(d.Config.Zone())
			}
		}
		for _, c := range changes {
			if c.Action == a.Action && c.From.Equal(a.From) && c.Until.Equal(a.Until) && c.ShiftStart.Equal(a.ShiftStart) && !c.RecordedAt.Before(run.At) {
				item.Followed += c.Vehicles
			}
		}
		items = append(items, item)
	}
	return items, err
}

// Follow records the advice of a run, with as many cars for each line as cars returns. It skips lines
// that have been recorded since the report, so saying it twice changes nothing.
func (d Desk) Follow(ctx context.Context, run store.Run, cars func(line int, item Item) int) error {
	items, err := d.Advice(ctx, run)
	if len(run.Report) == 0 || d.Now.Sub(run.At).Abs() > AdviceLife {
		return cmp.Or(err, errors.New("no report has been sent in the last two hours; record the cars with `limobot record stand-down` or `activate`"))
	}
	if err == nil {
		err = outlook.RefreshRoster(ctx, d.Store, d.Config, d.Now)
	}
	for i, item := range items {
		if item.Vehicles = cars(i, item); err == nil && item.Vehicles > 0 && item.Followed == 0 {
			err = d.Record(ctx, item.Advice, run.At)
		}
	}
	return err
}

// AllDue makes Follow record all that cannot wait for the next report.
func AllDue(_ int, item Item) int {
	if item.Due {
		return item.Vehicles
	}
	return 0
}

// AdvisedAt returns the time of the last report, if it advised such a change and the change has not
// been recorded since. Otherwise it returns the zero time.
func (d Desk) AdvisedAt(ctx context.Context, a fleet.Advice) (time.Time, error) {
	run, err := d.Store.LastRun(ctx)
	if err != nil || d.Now.Sub(run.At).Abs() > AdviceLife {
		return time.Time{}, err
	}
	items, err := d.Advice(ctx, run)
	if err != nil {
		return time.Time{}, err
	}
	for _, item := range items {
		sameShift := item.Action == a.Action && supply.SameTimes(supply.ShiftOf(item.Advice), supply.ShiftOf(a))
		// Another number of cars called in may be those that the roster had before the report.
		if sameShift && item.Followed == 0 && (a.Action == fleet.StandDown || a.Vehicles == item.Vehicles) {
			return run.At, nil
		}
	}
	return time.Time{}, nil
}

// Record notes that the vendor has been told of a change. The report of reportAt advised it, unless
// that is zero.
func (d Desk) Record(ctx context.Context, a fleet.Advice, reportAt time.Time) error {
	shift := supply.ShiftOf(a)
	sources, err := outlook.SupplySources(ctx, d.Store, d.Config, shift.Start, shift.End)
	if err != nil {
		return err
	}
	change, possible := sources.NewChange(a, d.Now, reportAt)
	if !possible {
		return fmt.Errorf("that shift has only %s left; see the changes in force for what was released already", words.Count(change.Before, "car"))
	}
	return d.Store.AddChange(ctx, change, d.deed("Recorded: %s", Describe(a)))
}

// Undo withdraws a change.
func (d Desk) Undo(ctx context.Context, id int64) error {
	changes, err := d.Store.Changes(ctx, time.Unix(0, 0))
	i := slices.IndexFunc(changes, func(c store.Change) bool { return c.ID == id })
	if i < 0 {
		return cmp.Or(err, fmt.Errorf("no change %d is in force; see the changes in force for their numbers", id))
	}
	return d.Store.UndoChange(ctx, id, d.deed("Undid: %s", Describe(changes[i].Advice)))
}

// Describe words a change.
func Describe(a fleet.Advice) string {
	return fmt.Sprintf("%s %s, %s to %s", a.Verb(), words.Count(a.Vehicles, "car"), a.From.Format("Mon 15:04"), a.Until.Format("15:04"))
}
