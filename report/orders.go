package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// group is the orders that are due, or the outlook, which has only notes.
type group struct {
	Title  string
	Orders []order
	Notes  []string
	Link   string // to the page on which the orders are confirmed
}

// order is one thing to tell the vendor.
type order struct{ What, Shift, Cars, CallBy string }

// parted returns the advice that cannot wait for the next report, and all that is expected later.
func (s *Status) parted(c *config.Config) (due, later []fleet.Advice) {
	due, later = advice.Due(s.Advice, c.Schedule.Status.Next(s.At), c.Advice.Reaction)
	later = append(later, s.Provisional...)
	slices.SortStableFunc(later, func(a, b fleet.Advice) int { return a.From.Compare(b.From) })
	return due, later
}

// nextDecision falls back on the first later call, for a status that does not name the report.
func (s *Status) nextDecision(c *config.Config) time.Time {
	if _, later := s.parted(c); s.NextDecision.IsZero() && len(later) > 0 {
		return later[0].CallBy
	}
	return s.NextDecision
}

// Outlook words the changes that later reports are expected to ask for.
func (s *Status) Outlook(c *config.Config) []string {
	const most = 6
	_, later := s.parted(c)
	sums := byMoment(later, func(a fleet.Advice) string { return string(a.Action) + a.Class })
	var notes []string
	for _, a := range sums[:min(len(sums), most)] {
		way := "more"
		if a.Action == fleet.StandDown {
			way = "fewer"
		}
		notes = append(notes, fmt.Sprintf("From %s, probably %s %s.", s.clock(a.From), view.CarsOf(a.Vehicles, a.Class), way))
	}
	return notes
}

func (v *statusView) addOutlook() {
	if notes := v.status.Outlook(v.config); len(notes) > 0 {
		v.Groups = append(v.Groups, group{Title: "Outlook: nothing to do yet", Notes: notes})
	}
}

// UncheckedNames is said of a report whose NamesUnchecked is set.
const UncheckedNames = "The bookings do not name the cars as the roster does, so check that these are free."

func (v *statusView) addMoves() {
	g := group{Title: "To release more, move a job"}
	for _, move := range v.status.Moves {
		g.Notes = append(g.Notes, view.Move(move))
	}
	if len(g.Notes) > 0 {
		v.Groups = append(v.Groups, g)
	}
}

func (v *statusView) addOrders(due []fleet.Advice) {
	if len(due) == 0 {
		return
	}
	g := group{Title: "Do now", Link: v.status.Link}
	for _, a := range due {
		g.Orders = append(g.Orders, order{
			What: v.status.summary([]fleet.Advice{a}), Shift: v.status.Detail(a), Cars: view.Named(a), CallBy: v.clock(a.CallBy),
		})
	}
	if released := ofAction(due, fleet.StandDown); len(released) > 0 {
		if v.status.NamesUnchecked {
			g.Notes = append(g.Notes, UncheckedNames)
		}
		g.Notes = append(g.Notes, v.whySafe(released)...)
		g.Notes = append(g.Notes, v.saving(released))
	}
	if added := ofAction(due, fleet.Activate); len(added) > 0 {
		for i, a := range added {
			isFirstOfClass := i == slices.IndexFunc(added, func(other fleet.Advice) bool { return other.Class == a.Class })
			if isFirstOfClass && a.Reason != "" {
				g.Notes = append(g.Notes, a.Reason)
			}
		}
		g.Notes = append(g.Notes, "The extra cars cost "+v.worth(v.totals(added))+".")
	}
	v.Groups = append(v.Groups, g)
}

// Detail says which shift a line means, and for how long.
func (s *Status) Detail(a fleet.Advice) string {
	shift := func(end time.Time) string {
		return a.ShiftStart.Format("15:04") + "–" + end.Format("15:04") + " shift"
	}
	switch {
	case a.Extends():
		return fmt.Sprintf("%s: keep %d of %d on until %s", shift(a.From), a.Vehicles, a.ShiftVehicles, s.clock(a.Until))
	case a.Action == fleet.Activate:
		return "A new shift, until " + s.clock(a.Until)
	case a.From.Equal(a.ShiftStart):
		return fmt.Sprintf("%s: cancel %d of %d", shift(a.Until), a.Vehicles, a.ShiftVehicles)
	}
	return fmt.Sprintf("%s: release %d of %d", shift(a.Until), a.Vehicles, a.ShiftVehicles)
}

// whySafe names the tightest hour that the releases touch before any call-back, and tells of that.
func (v *statusView) whySafe(released []fleet.Advice) []string {
	if released[0].Class != "" {
		return whySafeByClass(released)
	}
	var callBack time.Time
	for _, a := range released {
		if !a.CallBack.IsZero() && (callBack.IsZero() || a.CallBack.Before(callBack)) {
			callBack = a.CallBack
		}
	}
	tightest := -1
	for i, h := range v.status.Hours {
		touched := slices.ContainsFunc(released, func(a fleet.Advice) bool { return a.Touches(h) })
		if !touched || !callBack.IsZero() && !h.Start.Before(callBack) || v.after[i].Balance < 0 {
			continue // an hour can be short only outside the time of a release
		}
		if tightest < 0 || v.after[i].Balance < v.after[tightest].Balance {
			tightest = i
		}
	}
	var notes []string
	if tightest >= 0 {
		h := v.status.Hours[tightest]
		booked, _ := h.BesideNeed()
		notes = append(notes, fmt.Sprintf("Safe: the tightest hour, %s, keeps %s for a need of %d (%d booked).",
			v.clock(h.Start), words.Count(h.Need+v.after[tightest].Balance, "car"), h.Need, booked))
	}
	if !callBack.IsZero() {
		notes = append(notes, fmt.Sprintf("From %s cars will be wanted again. "+
			"A later report will say how many to call in, so do not miss it.", v.clock(callBack)))
	}
	return notes
}

// whySafeByClass gives the reason of one line of each class, since the whole fleet's figures do not show that each
// keeps enough. A line that relies on a call-back comes first.
func whySafeByClass(released []fleet.Advice) []string {
	reliesOnNone := func(a fleet.Advice) bool { return a.CallBack.IsZero() }
	var notes, classes []string
	for _, a := range slices.Concat(slices.DeleteFunc(slices.Clone(released), reliesOnNone), released) {
		if a.Reason == "" || slices.Contains(classes, a.Class) {
			continue
		}
		classes = append(classes, a.Class)
		if note := "Safe: " + lowerFirst(a.Reason); !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

// saving words what releases save, less the cars that are expected to be called back in their place.
func (v *statusView) saving(released []fleet.Advice) string {
	hours, bill := v.totals(released)
	back := calledBack(released, ofAction(v.status.Provisional, fleet.Activate))
	bill = max(0, -bill-back*(1+v.config.Disposal.Rules().SameDay.Premium))
	text := "Saves " + v.worth(hours-back, bill)
	if back > 0 {
		text += ", if the outlook holds"
	}
	if slices.ContainsFunc(released, func(a fleet.Advice) bool { return a.Late }) {
		return text + ". The vendor charges for the late notice, and this still pays."
	}
	return text + "."
}

// calledBack returns the car-hours of some releases that call-ins fill again.
func calledBack(released, callIns []fleet.Advice) (hours float64) {
	carsAt := func(lines []fleet.Advice, t time.Time) (cars int) {
		for _, a := range lines {
			if !a.From.After(t) && a.Until.After(t) {
				cars += a.Vehicles
			}
		}
		return cars
	}
	end := slices.MaxFunc(released, func(a, b fleet.Advice) int { return a.Until.Compare(b.Until) }).Until
	for t := fleet.HourOf(released[0].From); t.Before(end); t = t.Add(fleet.Quarter) {
		hours += float64(min(carsAt(released, t), carsAt(callIns, t))) * fleet.Quarter.Hours()
	}
	return hours
}

// totals returns the car-hours of some advice, and what it adds to the bill in hours at the ordinary rate.
func (v *statusView) totals(lines []fleet.Advice) (hours, bill float64) {
	for _, a := range lines {
		hours += a.VehicleHours()
		bill += v.config.Disposal.Rules().Cost(a)
	}
	return hours, bill
}

// worth words some hours, with the price of bill hours at the ordinary rate.
func (v *statusView) worth(hours, bill float64) string {
	return view.WorthAt(v.config, hours, bill*v.config.Disposal.HourlyRate)
}

// Worth words paid time, with its price where the config has a rate.
func Worth(c *config.Config, hours float64) string { return view.Worth(c, hours) }
