package supply

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Ledger keeps the account of ordered shifts through a replay, in which every change is recorded and
// there is no roster to edit. Each shift then stands alone, so a change reconciles only its own.
type Ledger struct {
	open   []*ledgerShift
	closed []fleet.Shift
}

type ledgerShift struct {
	fleet.Shift // as it was ordered
	changes     []Change
	cars        []fleet.Shift
}

// NewLedger begins with the shifts that were ordered.
func NewLedger(ordered []fleet.Shift) *Ledger {
	l := &Ledger{}
	for _, order := range ordered {
		s := l.shift(order)
		s.Count += order.Count
		s.cars = []fleet.Shift{s.Shift}
	}
	return l
}

// shift returns the open shift that has some times, and opens one with no cars if there is none.
func (l *Ledger) shift(like fleet.Shift) *ledgerShift {
	for _, s := range l.open {
		if SameTimes(s.Shift, like) {
			return s
		}
	}
	s := &ledgerShift{Shift: withCars(like, 0)}
	l.open = append(l.open, s)
	return s
}

// Follow records advice as followed.
func (l *Ledger) Follow(a fleet.Advice) {
	if a.Extends() {
		leave, join := splitExtension(a)
		l.Follow(leave)
		l.Follow(join)
		return
	}
	s := l.shift(ShiftOf(a))
	s.changes = append(s.changes, Change{Advice: a, Revision: int64(len(s.changes)) + 1})
	order := Approval{From: s.Start, Until: s.End, Shifts: []fleet.Shift{s.Shift}}
	s.cars = Reconcile(Sources{Approvals: []Approval{order}, Changes: s.changes}).Shifts()
}

// Between returns the cars that are on duty in [from, to). No later call may ask for earlier hours.
func (l *Ledger) Between(from, to time.Time) []fleet.Shift {
	var cars []fleet.Shift
	for _, s := range l.open {
		switch {
		case !s.End.After(from):
			l.closed = append(l.closed, s.cars...)
		case s.Start.Before(to):
			cars = append(cars, s.cars...)
		}
	}
	l.open = slices.DeleteFunc(l.open, func(s *ledgerShift) bool { return !s.End.After(from) })
	return fleet.Touching(cars, from, to)
}

// All returns the cars of every shift.
func (l *Ledger) All() []fleet.Shift {
	cars := slices.Clone(l.closed)
	for _, s := range l.open {
		cars = append(cars, s.cars...)
	}
	return cars
}
