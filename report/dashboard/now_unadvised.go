package dashboard

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The forms here record what a controller decides without having been advised to.

// changeShift releases cars of a hired shift from a time, or keeps them on until one.
func changeShift(ctx context.Context, v *visit) error {
	start := time.Unix(v.intField("start"), 0).In(v.Config.Zone())
	end := time.Unix(v.intField("end"), 0).In(v.Config.Zone())
	unnamed, err := parseCount("the number of cars", v.field("cars"), 0, mostCars)
	if err != nil {
		return err
	}
	names := v.r.PostForm["car"]
	a := fleet.Advice{Vehicles: len(names) + unnamed, Cars: fleet.NewNames(names), ShiftStart: start}
	if a.Vehicles == 0 {
		return errors.New("nothing was recorded, because no car was chosen")
	}
	if a.Class, err = v.classField(); err != nil {
		return err
	}
	at, err := v.clockField("time", start)
	if err != nil {
		return err
	}

	switch longest := v.Config.Disposal.MaxShift; {
	case v.field("do") == "release" && at.Before(end):
		a.Action = fleet.StandDown
		a.From, a.Until = at, end
	case v.field("do") == "release":
		return fault.Causef("%s is not within that shift", at.Format("15:04")).
			Curef("give a time from %s, and before %s", start.Format("15:04"), end.Format("15:04"))
	case v.field("do") == "extend" && at.After(end) && at.Sub(end) <= longest:
		a.Action = fleet.Activate
		a.From, a.Until = end, at
	default:
		return fault.Causef("that shift ends at %s", end.Format("15:04")).
			Curef("give a new end within %s after that", words.Span(longest))
	}
	return v.recordUnadvised(ctx, a)
}

// callIn records a new shift of hired cars.
func callIn(ctx context.Context, v *visit) error {
	const furthestDays = 14
	cars, err := parseCount("the number of cars", v.field("cars"), 1, mostCars)
	if err != nil {
		return err
	}
	a := fleet.Advice{Action: fleet.Activate, Vehicles: cars}
	if a.Class, err = v.classField(); err != nil {
		return err
	}
	if a.From, err = v.timeField("from", time.Time{}); err != nil {
		return err
	}
	if a.Until, err = v.clockField("until", a.From.Add(time.Minute)); err != nil {
		return err
	}

	switch longest := 2 * v.Config.Disposal.MaxShift; {
	case a.Vehicles == 0 || a.From.IsZero():
		return fault.Causef("nothing was recorded").Curef("give the number of cars, and when they start")
	case !a.Until.After(v.Now) || a.From.After(v.Now.AddDate(0, 0, furthestDays)):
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
		return withStatus(http.StatusConflict, fault.Causef("that very change was recorded a moment ago").
			Curef("if these are further cars, record them again in a minute"))
	}

	reply, err := v.ReplyFor(ctx, a)
	if err != nil {
		return err
	}
	reply.Changes = []fleet.Advice{a}
	reply.CarsChosen = true
	return v.recordAndMail(ctx, reply)
}

func raiseService(ctx context.Context, v *visit) error {
	from, err := v.timeField("from", v.Now)
	if err != nil {
		return err
	}
	until, err := v.timeField("until", time.Time{})
	if err != nil {
		return err
	}
	return v.Raise(ctx, fleet.Raise{From: from, Until: until, Factor: int(v.intField("factor")), Reason: v.reason()})
}

func endRaise(ctx context.Context, v *visit) error { return v.EndRaise(ctx, v.intField("id")) }
