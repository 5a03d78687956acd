// Package manual turns what people enter by hand into decisions: a change that a controller describes by its times,
// and an order that a planner has edited in a spreadsheet. It works out which shift or plan is meant, and leaves the
// checking and storing to package decisions.
//
// Start at Record and ApproveOrder.
package manual

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Kind is what the vendor was told to do.
type Kind int

// The kinds of change.
const (
	StandDown Kind = iota // release cars before their shift ends
	Activate              // send more cars
	Extend                // keep cars beyond the end of their shift
)

// Change is a change as a controller describes it.
type Change struct {
	Kind     Kind
	Vehicles int
	// From is when the cars leave, come or stay on.
	From time.Time
	// Until is when their shift ends. For a stand-down it is optional, and helps to find the shift.
	Until time.Time

	// The rest are optional. They help to find the shift where several are running.
	ShiftStart time.Time
	Class      string
	Cars       fleet.Names
}

// OnDutyAt returns a moment at which the shift that is being cut short or extended is running.
func (c Change) OnDutyAt() time.Time {
	if c.Kind == Extend {
		return c.From.Add(-time.Minute)
	}
	return c.From
}

// AmbiguousShiftError says that a change fits several shifts.
type AmbiguousShiftError struct{ Shifts []fleet.Shift }

func (e AmbiguousShiftError) Error() string {
	var names []string
	for _, s := range e.Shifts {
		names = append(names, strings.TrimSpace(s.Start.Format("15:04")+"-"+s.End.Format("15:04")+" "+s.Class))
	}
	return fmt.Sprintf("the shifts %s are all running then", words.And(names))
}

// Record stores a change, so that the next report counts it.
func Record(ctx context.Context, desk decisions.Desk, change Change) error {
	if err := onduty.RefreshRoster(ctx, desk.Store, desk.Config, desk.Now); err != nil {
		return err
	}
	line, err := asAdvice(ctx, desk, change)
	if err != nil {
		return err
	}
	reply, err := desk.ReplyFor(ctx, line)
	if err != nil {
		return err
	}
	_, err = desk.Record(ctx, reply)
	return err
}

// asAdvice returns the line of advice that would have asked for a change.
func asAdvice(ctx context.Context, desk decisions.Desk, change Change) (fleet.Advice, error) {
	line := fleet.Advice{
		Action:   fleet.Activate,
		Vehicles: change.Vehicles,
		From:     change.From,
		Until:    change.Until,
		Class:    change.Class,
		Cars:     change.Cars,
	}
	if change.Kind == Activate {
		return line, nil
	}
	shift, err := findShift(ctx, desk, change)
	if err != nil {
		return fleet.Advice{}, err
	}
	line.ShiftStart = shift.Start
	line.Class = shift.Class
	if change.Kind == StandDown {
		line.Action = fleet.StandDown
		line.Until = shift.End
	}
	return line, nil
}

// findShift returns the one disposal shift that a stand-down or an extension can mean. An extension's shift is the
// one that a stand-down in its last minute would draw on.
func findShift(ctx context.Context, desk decisions.Desk, change Change) (fleet.Shift, error) {
	at := change.OnDutyAt()
	standDown := fleet.Advice{
		Action:     fleet.StandDown,
		Vehicles:   change.Vehicles,
		From:       at,
		Until:      change.Until,
		ShiftStart: change.ShiftStart,
		Class:      change.Class,
		Cars:       change.Cars,
	}
	if change.Kind == Extend {
		standDown.Until = change.From
	}
	sources, err := onduty.LoadSources(ctx, desk.Store, desk.Config, at, at.Add(time.Hour))
	if err != nil {
		return fleet.Shift{}, err
	}

	shifts := sources.ShiftsFor(standDown, desk.Now)
	if names := change.Cars.List(); len(names) > 0 && len(shifts) > 1 {
		shifts = shiftsWithCar(names[0], shifts, supply.Reconcile(sources).Shifts())
	}
	switch len(shifts) {
	case 0:
		return fleet.Shift{}, fault.Causef("no such disposal shift has cars left at %s", at.Format("Mon 15:04")).
			Curef("check the times against the roster")
	case 1:
		return shifts[0], nil
	}
	return fleet.Shift{}, AmbiguousShiftError{Shifts: shifts}
}

// shiftsWithCar returns the shifts that the named car works, going by the rows in cars. If it works none of them,
// it returns them all.
func shiftsWithCar(name string, shifts, cars []fleet.Shift) []fleet.Shift {
	var found []fleet.Shift
	for _, shift := range shifts {
		isTheCar := func(car fleet.Shift) bool {
			return supply.SameTimes(car, shift) && car.Class == shift.Class && car.IsCalled(name)
		}
		if slices.ContainsFunc(cars, isTheCar) {
			found = append(found, shift)
		}
	}
	if len(found) == 0 {
		return shifts
	}
	return found
}
