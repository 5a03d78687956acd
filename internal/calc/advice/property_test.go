package advice_test

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

type day struct {
	now    time.Time
	rules  balance.Rules
	shifts []fleet.Shift
	hours  []fleet.Hour
	advice []fleet.Advice
}

func drawDay(t *rapid.T) day {
	minutes := func(name string, low, high int) time.Duration {
		return time.Duration(rapid.IntRange(low, high).Draw(t, name)) * time.Minute
	}
	d := day{now: midnight.Add(minutes("now", 0, 1439)), rules: rules}
	d.rules.MinBuffer = rapid.IntRange(0, 3).Draw(t, "buffer")
	d.rules.Notice, d.rules.Reaction = minutes("notice", 0, 120), minutes("reaction", 0, 15)
	d.rules.MinShift = minutes("minimum", 60, 300)
	d.rules.MaxVehicles, d.rules.MaxShifts = rapid.IntRange(3, 60).Draw(t, "most cars"), rapid.IntRange(1, 6).Draw(t, "most shifts")
	d.shifts = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) fleet.Shift {
		start := fleet.HourOf(d.now).Add(time.Duration(rapid.IntRange(-30, 50).Draw(t, "start")) * 10 * time.Minute)
		return fleet.Shift{
			Fleet: rapid.SampledFrom([]fleet.Kind{fleet.Disposal, fleet.Disposal, fleet.Base, fleet.InHouse}).Draw(t, "fleet"),
			Start: start, End: start.Add(time.Duration(rapid.IntRange(6, 72).Draw(t, "length")) * 10 * time.Minute), Count: rapid.IntRange(1, 15).Draw(t, "count"),
		}
	}), 3, 12).Draw(t, "shifts")
	for i, need := range rapid.SliceOfN(rapid.IntRange(0, 25), 12, 12).Draw(t, "needs") {
		d.hours = append(d.hours, fleet.Hour{Start: fleet.HourOf(d.now).Add(time.Duration(i) * time.Hour), Need: need})
	}
	d.hours = balance.Supply(d.hours, d.shifts, balance.NoLimit)
	d.advice = balance.Advise(d.now, d.hours, d.shifts, d.rules, true)
	return d
}

// The day is played out car by car and minute by minute, with none of the package's own arithmetic.
func TestFollowingAllAdviceKeepsBufferNoticeAndMinimumShift(t *testing.T) {
	releases := 0
	Property(t, func(t *rapid.T) {
		d := drawDay(t)
		var cars []fleet.Shift
		for _, s := range d.shifts {
			cars = append(cars, slices.Repeat([]fleet.Shift{s}, s.Count)...)
		}
		released := map[int]bool{}
		touched := map[time.Time]bool{}
		for _, a := range d.advice {
			if a.Vehicles < 1 || a.From.Before(d.now.Add(d.rules.Notice)) || a.CallBy.Before(d.now) || a.From.Sub(a.CallBy) < d.rules.Notice {
				t.Fatalf("the notice is broken: %+v", a)
			}
			if a.Action != fleet.StandDown {
				continue
			}
			releases++
			if worked := a.From.Sub(a.ShiftStart); worked != 0 && worked < d.rules.MinShift {
				t.Fatalf("cars are released after only %s: %+v", worked, a)
			}
			left := a.Vehicles
			for i := range cars {
				if car := &cars[i]; left > 0 && !released[i] && car.Fleet == fleet.Disposal && car.Start.Equal(a.ShiftStart) && car.End.Equal(a.Until) {
					car.End, released[i] = a.From, true
					left--
				}
			}
			if left > 0 {
				t.Fatalf("%d cars are released that the shift does not have: %+v", left, a)
			}
			for minute := a.From; minute.Before(a.Until); minute = minute.Add(time.Minute) {
				touched[minute.Add(-time.Duration(minute.Minute())*time.Minute)] = true
			}
		}
		// Activations are left out: a release must be safe even if the vendor has no more to send.
		for start := range touched {
			i := slices.IndexFunc(d.hours, func(h fleet.Hour) bool { return h.Start.Equal(start) })
			if i < 0 {
				t.Fatalf("a release touches %s, which was not forecast", start)
			}
			for minute := start; minute.Before(start.Add(time.Hour)); minute = minute.Add(5 * time.Minute) {
				onDuty := 0
				for _, car := range cars {
					if !car.Start.After(minute) && car.End.After(minute) {
						onDuty++
					}
				}
				if onDuty < d.hours[i].Need+d.rules.MinBuffer {
					t.Fatalf("at %s there are %d cars for a need of %d and a buffer of %d", minute, onDuty, d.hours[i].Need, d.rules.MinBuffer)
				}
			}
		}
	})
	if releases < 500 {
		t.Errorf("only %d releases were advised, so the property was hardly tried", releases)
	}
}

func TestActivationsKeepTheRulesAndCoverWhatTheyCan(t *testing.T) {
	Property(t, func(t *rapid.T) {
		d := drawDay(t)
		added := slices.DeleteFunc(d.advice, func(a fleet.Advice) bool { return a.Action != fleet.Activate })
		if len(added) > d.rules.MaxShifts {
			t.Fatalf("%d shifts are ordered", len(added))
		}
		for _, a := range added {
			clock, length := a.From.Hour()*60+a.From.Minute(), a.Until.Sub(a.From)
			if clock < 5*60 || clock > 23*60 || length < d.rules.MinShift || length > d.rules.MaxShift || a.Vehicles > d.rules.MaxVehicles {
				t.Fatalf("the disposal rules are broken: %+v", a)
			}
		}
		if d.rules.MaxShifts < 3 || d.rules.MaxVehicles < 25 {
			return
		}
		for _, h := range d.hours {
			cars := h.Supply
			for _, a := range added {
				if !a.From.After(h.Start) && !a.Until.Before(h.End()) {
					cars += a.Vehicles
				}
			}
			if reachable := h.Start.Hour() >= 5 && !h.Start.Before(d.now.Add(d.rules.Notice+d.rules.Reaction)); reachable && cars < h.Need {
				t.Fatalf("%s stays short, with %d cars for %d", h.Start, cars, h.Need)
			}
		}
	})
}
