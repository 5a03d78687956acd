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
	// EventsChanged means that they have moved the need of some hour.
	EventsChanged bool
	// RosteredHours are the disposal car-hours that the roster has for the week.
	RosteredHours float64
	Doubts        []Doubt
}

// Doubt is why a week may be shorter than is known. What is in a manager's words, and Cause is for the admin.
type Doubt struct {
	What  string
	Cause error
}

// UnreadEvents is the doubt that an error of Configured leaves.
func UnreadEvents(err error) Doubt { return Doubt{"the file of events could not be read", err} }

// Admin words the cause for a page.
func (d Doubt) Admin() string { return words.Sentence(secret.Redact(d.Cause.Error())) }

// Refresh is Week after reading the roster's file again, as planning does.
func Refresh(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, now time.Time, needs *WeekNeeds,
) (CurrentWeek, error) {
	rosterErr := onduty.RefreshRoster(ctx, db, c, now.In(c.Zone()))
	w, err := Current(ctx, db, c, p, now, needs)
	if rosterErr != nil {
		w.Doubts = append(w.Doubts, Doubt{"the latest roster could not be used", rosterErr})
	}
	return w, err
}

// Current brings a plan's week up to date.
func Current(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, now time.Time, needs *WeekNeeds,
) (CurrentWeek, error) {
	w := CurrentWeek{Week: p.Original}
	from := w.From
	if w.Holds(now) {
		from = fleet.HourOf(now.In(c.Zone()))
		w.CountsFrom = from
	}
	opts, err := settings.ForecastOptions(ctx, db, c, w.Until().Sub(fleet.HourOf(p.MadeAt)))
	switch {
	case errors.As(err, new(store.Error)):
		return w, err
	case err != nil:
		w.Doubts = append(w.Doubts, UnreadEvents(err))
		opts.Events = withPlannedEvents(p, opts)
	}
	if w.Week, err = needs.withEvents(ctx, db, c, p, opts); err != nil {
		return w, err
	}
	sameNeed := func(a, b fleet.Hour) bool { return a.Need == b.Need }
	w.EventsChanged = !slices.EqualFunc(w.Since(from).Before, p.Original.Since(from).Before, sameNeed)

	sources, err := onduty.Load(ctx, db, c, w.From, w.Until())
	if err != nil {
		return w, err
	}
	w.Week = w.WithSupply(besideTheOrder(sources, w.From), settings.PlanTerms(ctx, c))
	w.RosteredHours = hiredOnRoster(sources.Roster, w.Week)
	switch err := onduty.CheckRosterTrusted(ctx, db, from, w.Until()); {
	case errors.As(err, new(store.Error)):
		return w, err
	case err != nil:
		w.Doubts = append(w.Doubts, Doubt{"the roster of this week is in doubt", err})
	}
	return w, nil
}

// besideTheOrder returns the cars that are on duty whatever is ordered for the week that begins at from: the own and
// base fleets, the hired cars that run in from the week before, and those that controllers have called in.
func besideTheOrder(sources onduty.Records, from time.Time) (shifts []fleet.Shift) {
	for _, s := range sources.Account().Shifts() {
		if s.Fleet != fleet.Disposal || s.Start.Before(from) {
			shifts = append(shifts, s)
		}
	}
	byClass := map[string][]fleet.Shift{}
	for _, change := range sources.Changes {
		if !supply.ShiftOf(change.Advice).Start.Before(from) {
			class := sources.Classes.OfCar(change.Class)
			byClass[class] = append(byClass[class], change.Added())
		}
	}
	for class, changes := range byClass {
		shifts = append(shifts, netCallIns(changes, class)...)
	}
	return shifts
}

// netCallIns returns the cars that were called in beyond those that were stood down, whose counts are negative.
// A stand-down alone takes nothing off: it follows a later forecast than the plan's.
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

func hiredOnRoster(roster []fleet.Shift, w plan.Week) (carHours float64) {
	for _, s := range roster {
		if s.Fleet == fleet.Disposal && w.Holds(s.Start) {
			carHours += float64(s.Count) * s.End.Sub(s.Start).Hours()
		}
	}
	return carHours
}
