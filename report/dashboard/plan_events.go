package dashboard

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// listEvents lists the week's events, and every coming one that was entered here, so that none can
// hide in a week that nobody opens.
func (p *planView) listEvents(ctx context.Context, v *visit) error {
	inWeek := func(e fleet.Event) bool { return e.End.After(p.From) && e.Start.Before(p.After) }
	configured, fileErr := settings.ConfiguredForecastOptions(v.Config, 0)
	if fileErr != nil { // the page is of use without those events, as long as it says that they are missing
		p.Current.Doubts = []weekplan.Doubt{weekplan.UnreadEvents(fileErr)}
	}
	for _, e := range configured.Events {
		if inWeek(e) {
			p.Events = append(p.Events, store.Event{Event: e})
		}
	}

	entered, err := v.Store.Planning.Events(ctx)
	if err != nil {
		return err
	}
	for _, e := range entered {
		isComing := p.CanEdit && e.End.After(v.Now)
		if e.RemovedAt.IsZero() && (inWeek(e.Event) || isComing) {
			p.Events = append(p.Events, e)
		}
	}
	slices.SortStableFunc(p.Events, func(a, b store.Event) int { return a.Start.Compare(b.Start) })
	return nil
}

func addEvent(ctx context.Context, v *visit) error {
	const longestEvent = 366 * 24 * time.Hour
	e, err := v.readEvent()
	switch {
	case err != nil:
		return err
	case e.Start.IsZero() || !e.End.After(e.Start):
		return fault.Causef("the event needs a start, and an end after it").Curef("correct one of them")
	case e.End.Sub(e.Start) > longestEvent:
		return fault.Causef("the event lasts over a year").Curef("check the years of its start and end")
	}
	return v.AddEvent(ctx, e)
}

func (v *visit) readEvent() (e fleet.Event, err error) {
	const mostAttendance = 100_000_000
	e.Name = words.Clip(v.field("name"), 80)
	e.Category = words.Clip(v.field("category"), 40)
	e.Tentative = v.field("status") == "tentative"
	if e.Start, err = v.timeField("start", time.Time{}); err != nil {
		return e, err
	}
	if e.End, err = v.timeField("end", time.Time{}); err != nil {
		return e, err
	}
	if e.Add, err = parseNumber("cars to add", v.field("add"), -mostCars, mostCars); err != nil {
		return e, err
	}
	if e.Ratio, err = parseNumber("the ratio", v.field("ratio"), 0.01, 20); err != nil {
		return e, err
	}
	e.Attendance, err = parseCount("attendance", v.field("attendance"), 0, mostAttendance)
	return e, err
}

func removeEvent(ctx context.Context, v *visit) error { return v.RemoveEvent(ctx, v.intField("id")) }
