package weekplan

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/secret"
)

// CurrentWeek is a plan's week with the roster and the events as they are now. The bookings stay those that the
// plan knew, since its need already allows for those that come later.
type CurrentWeek struct {
	plan.Week
	// CountsFrom is the present hour in a week that has begun, since no order can mend the hours before. In any
	// other week it is zero.
	CountsFrom time.Time
	// EventsChanged means that changes to the events have moved the need of some hour since the plan was made.
	EventsChanged bool
	// RosteredHours are the disposal car-hours that the roster has for the week.
	RosteredHours float64
	Doubts        []Doubt
}

// Doubt is a reason why a week may lack more cars than it shows.
type Doubt struct {
	// What is in a manager's words, and Cause is for the admin.
	What  string
	Cause error
}

// UnreadEvents is the doubt that remains when the file of events cannot be read.
func UnreadEvents(err error) Doubt {
	return Doubt{What: "the file of events could not be read", Cause: err}
}

// isStoreError tells a failure of the database, which stops the work, from a fault in an input, which is only a Doubt.
func isStoreError(err error) bool { return errors.As(err, new(store.Error)) }

// Admin returns the cause as a sentence for a page, with no secret in it.
func (d Doubt) Admin() string { return words.Sentence(secret.Redact(d.Cause.Error())) }

// Refresh reads the roster's file again, as planning does, and then calls Current. If the file cannot be used, the
// stored roster serves, and the week has a doubt that says so.
func Refresh(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, now time.Time, cache *Cache,
) (CurrentWeek, error) {
	rosterErr := onduty.RefreshRoster(ctx, db, c, now.In(c.Zone()))
	week, err := Current(ctx, db, c, p, now, cache)
	if rosterErr != nil {
		week.Doubts = append(week.Doubts, Doubt{What: "the latest roster could not be used", Cause: rosterErr})
	}
	return week, err
}

// Current brings a plan's week up to date: its need by the events, and its supply by the stored roster.
func Current(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, now time.Time, cache *Cache,
) (CurrentWeek, error) {
	w := CurrentWeek{Week: p.Original}
	from := w.From
	if w.Holds(now) {
		from = fleet.HourOf(now.In(c.Zone()))
		w.CountsFrom = from
	}

	opts, err := settings.ForecastOptions(ctx, db, c, w.Until().Sub(fleet.HourOf(p.MadeAt)))
	if isStoreError(err) {
		return w, err
	}
	if err != nil {
		w.Doubts = append(w.Doubts, UnreadEvents(err))
		opts.Events = plannedAndLaterEvents(p, opts)
	}
	w.Week, err = cache.withEvents(ctx, db, c, p, opts)
	if err != nil {
		return w, err
	}
	sameNeed := func(a, b fleet.Hour) bool { return a.Need == b.Need }
	w.EventsChanged = !slices.EqualFunc(w.Since(from).Before, p.Original.Since(from).Before, sameNeed)

	records, err := onduty.Load(ctx, db, c, w.From, w.Until())
	if err != nil {
		return w, err
	}
	w.Week = w.WithSupply(supplyWithoutOrder(records, w.From), settings.PlanTerms(ctx, c))
	w.RosteredHours = hiredHours(records.Roster, w.Week)

	err = onduty.CheckRosterTrusted(ctx, db, from, w.Until())
	if isStoreError(err) {
		return w, err
	}
	if err != nil {
		w.Doubts = append(w.Doubts, Doubt{What: "the roster of this week is in doubt", Cause: err})
	}
	return w, nil
}

// supplyWithoutOrder returns the cars that are on duty whatever is ordered for the week that begins at from: the own
// and base fleets, the hired cars that run in from the week before, and those that controllers have called in.
func supplyWithoutOrder(records onduty.Records, from time.Time) (shifts []fleet.Shift) {
	for _, shift := range records.Account().Shifts() {
		if shift.Fleet != fleet.Disposal || shift.Start.Before(from) {
			shifts = append(shifts, shift)
		}
	}
	changesByClass := map[string][]fleet.Shift{}
	for _, change := range records.Changes {
		if !supply.ShiftOf(change.Advice).Start.Before(from) {
			class := records.Classes.OfCar(change.Class)
			changesByClass[class] = append(changesByClass[class], change.Added())
		}
	}
	for class, changes := range changesByClass {
		shifts = append(shifts, netCallIns(changes, class)...)
	}
	return shifts
}

// netCallIns returns, for each stretch of time, the cars that were called in beyond those that were stood down.
// In changes, a stand-down has a negative count. A stand-down alone takes nothing off the supply, since it follows a
// later forecast than the plan's.
func netCallIns(changes []fleet.Shift, class string) (net []fleet.Shift) {
	var moments []time.Time
	for _, change := range changes {
		moments = append(moments, change.Start, change.End)
	}
	slices.SortFunc(moments, time.Time.Compare)
	moments = slices.CompactFunc(moments, time.Time.Equal)
	for i := 1; i < len(moments); i++ {
		stretch := fleet.Shift{Fleet: fleet.Disposal, Class: class, Start: moments[i-1], End: moments[i]}
		for _, change := range fleet.Touching(changes, stretch.Start, stretch.End) {
			stretch.Count += change.Count
		}
		if stretch.Count > 0 {
			net = append(net, stretch)
		}
	}
	return net
}

// hiredHours returns the car-hours of the roster's disposal shifts that start in a week.
func hiredHours(roster []fleet.Shift, w plan.Week) (carHours float64) {
	for _, s := range roster {
		if s.Fleet == fleet.Disposal && w.Holds(s.Start) {
			carHours += float64(s.Count) * s.End.Sub(s.Start).Hours()
		}
	}
	return carHours
}
