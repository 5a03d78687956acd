package dashboard

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The forms here take what a controller decides unasked.

// changeShift releases cars of a hired shift from a time, or keeps them on until one.
func changeShift(ctx context.Context, v *visit) error {
	start, end := time.Unix(v.id("start"), 0).In(v.Config.Zone()), time.Unix(v.id("end"), 0).In(v.Config.Zone())
	unnamed, err := number("the number of cars", v.text("cars"), 0, mostCars, true)
	if err != nil {
		return err
	}
	names := v.r.PostForm["car"]
	a := fleet.Advice{Vehicles: len(names) + int(unnamed), Cars: fleet.NewNames(names), ShiftStart: start}
	if a.Vehicles == 0 {
		return errors.New("nothing was recorded, because no car was chosen")
	}
	if a.Class, err = v.class(); err != nil {
		return err
	}
	at, err := v.clock("time", start)
	if err != nil {
		return err
	}

	switch longest := v.Config.Disposal.MaxShift; {
	case v.text("do") == "release" && at.Before(end):
		a.Action, a.From, a.Until = fleet.StandDown, at, end
	case v.text("do") == "release":
		return fault.Causef("%s is not within that shift", at.Format("15:04")).
			Curef("give a time from %s, and before %s", start.Format("15:04"), end.Format("15:04"))
	case v.text("do") == "extend" && at.After(end) && at.Sub(end) <= longest:
		a.Action, a.From, a.Until = fleet.Activate, end, at
	default:
		return fault.Causef("that shift ends at %s", end.Format("15:04")).
			Curef("give a new end within %s after that", words.Span(longest))
	}
	return v.recordUnadvised(ctx, a)
}

func callIn(ctx context.Context, v *visit) error {
	cars, err := number("the number of cars", v.text("cars"), 1, mostCars, true)
	if err != nil {
		return err
	}
	a := fleet.Advice{Action: fleet.Activate, Vehicles: int(cars)}
	if a.Class, err = v.class(); err != nil {
		return err
	}
	if a.From, err = v.moment("from", time.Time{}); err != nil {
		return err
	}
	if a.Until, err = v.clock("until", a.From.Add(time.Minute)); err != nil {
		return err
	}
	switch longest := 2 * v.Config.Disposal.MaxShift; {
	case a.Vehicles == 0 || a.From.IsZero():
		return fault.Causef("nothing was recorded").Curef("give the number of cars, and when they start")
	case !a.Until.After(v.Now) || a.From.After(v.Now.AddDate(0, 0, 14)):
		return fault.Causef("nothing was recorded, because that shift is over, or more than two weeks away").
			Curef("check its date")
	case a.Until.Sub(a.From) > longest:
		return fault.Causef("nothing was recorded, because that shift would last %s", words.Span(a.Until.Sub(a.From))).
			Curef("check its end")
	}
	return v.recordUnadvised(ctx, a)
}

func (v *visit) recordUnadvised(ctx context.Context, a fleet.Advice) error {
	changes, err := v.Changes(ctx, v.Now)
	if err != nil {
		return err
	}
	isSecondClick := func(c decisions.Change) bool {
		sameCars := c.Vehicles == a.Vehicles && (a.Cars == "" || c.Cars == a.Cars)
		return c.SameChange(a) && sameCars && v.Now.Sub(c.RecordedAt) < time.Minute
	}
	if slices.ContainsFunc(changes, isSecondClick) {
		return refusal{conflict, "that very change was recorded a moment ago; if these are further cars, record them again in a minute"}
	}
	reply, err := v.Advised(ctx, a)
	if err != nil {
		return err
	}
	reply.Changes, reply.CarsChosen = []fleet.Advice{a}, true
	return v.recordAndMail(ctx, reply)
}

func (v *visit) class() (string, error) {
	class, known := v.Config.Fleet.CarClasses().Find(v.text("class"))
	if !known {
		return "", fault.Causef("nothing was recorded").Curef("choose a class from the list")
	}
	return class, nil
}

// clock reads a time of day, as the first such from a moment on.
func (v *visit) clock(field string, from time.Time) (time.Time, error) {
	clock, err := timeparse.Clock(v.text(field))
	if err != nil {
		return time.Time{}, fault.Causef("the time is %s", words.Quote(v.text(field))).
			Curef("give one such as 17:00")
	}
	if t := fleet.AtClock(from, clock); !t.Before(from) {
		return t, nil
	}
	return fleet.AtClock(from, clock+24*time.Hour), nil
}

func raise(ctx context.Context, v *visit) error {
	from, err := v.moment("from", v.Now)
	if err != nil {
		return err
	}
	until, err := v.moment("until", time.Time{})
	if err != nil {
		return err
	}
	return v.Raise(ctx, fleet.Raise{From: from, Until: until, Factor: int(v.id("factor")), Reason: words.Clip(v.text("why"), 200)})
}

func endRaise(ctx context.Context, v *visit) error { return v.EndRaise(ctx, v.id("id")) }
