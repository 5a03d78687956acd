package dashboard

import (
	"cmp"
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
	if fileErr != nil { // a week that has a plan finds this again
		p.Current.Doubts = []weekplan.Doubt{weekplan.UnreadEvents(fileErr)}
	}
	for _, e := range configured.Events {
		if inWeek(e) {
			p.Events = append(p.Events, store.Event{Event: e})
		}
	}
	entered, err := v.Store.Events(ctx)
	for _, e := range entered {
		if e.RemovedAt.IsZero() && (inWeek(e.Event) || p.CanEdit && e.End.After(v.Now)) {
			p.Events = append(p.Events, e)
		}
	}
	slices.SortStableFunc(p.Events, func(a, b store.Event) int { return a.Start.Compare(b.Start) })
	return err
}

func addEvent(ctx context.Context, v *visit) error {
	e := fleet.Event{Name: words.Clip(v.text("name"), 80), Category: words.Clip(v.text("category"), 40), Tentative: v.text("status") == "tentative"}
	var startErr, endErr, addErr, ratioErr error
	e.Start, startErr = v.moment("start", time.Time{})
	e.End, endErr = v.moment("end", time.Time{})
	e.Add, addErr = number("cars to add", v.text("add"), -10_000, 10_000, false)
	e.Ratio, ratioErr = number("the ratio", v.text("ratio"), 0.01, 20, false)
	attendance, err := number("attendance", v.text("attendance"), 0, 1e8, true)
	e.Attendance = int(attendance)
	switch err = cmp.Or(startErr, endErr, addErr, ratioErr, err); {
	case err != nil:
		return err
	case e.Start.IsZero() || !e.End.After(e.Start):
		return fault.Causef("the event needs a start, and an end after it").Curef("correct one of them")
	case e.End.Sub(e.Start) > 366*24*time.Hour:
		return fault.Causef("the event lasts over a year").Curef("check the years of its start and end")
	}
	return v.AddEvent(ctx, e)
}

func removeEvent(ctx context.Context, v *visit) error { return v.RemoveEvent(ctx, v.id("id")) }
