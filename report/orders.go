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

// group is a titled box of the status email: the orders that are due, the jobs to move, or the outlook.
type group struct {
	Title  string
	Orders []order
	Notes  []string
	Link   string // to the page on which the orders are confirmed
}

// order is one thing to tell the vendor.
type order struct{ What, Shift, Cars, CallBy string }

// dueAndLater returns the advice that cannot wait for the next report, and all that is expected later.
func (s *Status) dueAndLater(c *config.Config) (due, later []fleet.Advice) {
	due, later = advice.SplitDue(s.Advice, c.Schedule.Status.Next(s.At), c.Advice.Reaction)
	later = append(later, s.Provisional...)
	slices.SortStableFunc(later, func(a, b fleet.Advice) int { return a.From.Compare(b.From) })
	return due, later
}

// earliestCallBy returns when the vendor must be called for the most pressing of some lines. There must be some.
func earliestCallBy(lines []fleet.Advice) time.Time {
	return slices.MinFunc(lines, func(a, b fleet.Advice) int { return a.CallBy.Compare(b.CallBy) }).CallBy
}

// nextDecision is s.NextDecision or, where that is not set, the time to call for the first later change.
func (s *Status) nextDecision(c *config.Config) time.Time {
	if _, later := s.dueAndLater(c); s.NextDecision.IsZero() && len(later) > 0 {
		return later[0].CallBy
	}
	return s.NextDecision
}

// Outlook describes the changes that later reports are expected to ask for.
func (s *Status) Outlook(c *config.Config) []string {
	const mostNotes = 6
	_, later := s.dueAndLater(c)
	sums := sumByMoment(later, func(a fleet.Advice) string { return string(a.Action) + a.Class })
	var notes []string
	for _, a := range sums[:min(len(sums), mostNotes)] {
		direction := "more"
		if a.Action == fleet.StandDown {
			direction = "fewer"
		}
		cars := view.CarsOf(a.Vehicles, a.Class)
		notes = append(notes, fmt.Sprintf("From %s, probably %s %s.", s.clock(a.From), cars, direction))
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
		g.Notes = append(g.Notes, view.DescribeMove(move))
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
			What:   v.status.summary([]fleet.Advice{a}),
			Shift:  v.status.Detail(a),
			Cars:   view.NamedCars(a),
			CallBy: v.clock(a.CallBy),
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
		g.Notes = append(g.Notes, firstReasonOfEachClass(added)...)
		g.Notes = append(g.Notes, "The extra cars cost "+v.worth(v.totals(added))+".")
	}
	v.Groups = append(v.Groups, g)
}

func firstReasonOfEachClass(lines []fleet.Advice) (reasons []string) {
	seen := map[string]bool{}
	for _, a := range lines {
		if !seen[a.Class] && a.Reason != "" {
			reasons = append(reasons, a.Reason)
		}
		seen[a.Class] = true
	}
	return reasons
}

// Detail says which shift a line means, and for how long.
func (s *Status) Detail(a fleet.Advice) string {
	shiftUntil := func(end time.Time) string {
		return a.ShiftStart.Format("15:04") + "–" + end.Format("15:04") + " shift"
	}
	cars := fmt.Sprintf("%d of %d", a.Vehicles, a.ShiftVehicles)
	switch {
	case a.Extends():
		return fmt.Sprintf("%s: keep %s on until %s", shiftUntil(a.From), cars, s.clock(a.Until))
	case a.Action == fleet.Activate:
		return "A new shift, until " + s.clock(a.Until)
	case a.From.Equal(a.ShiftStart):
		return shiftUntil(a.Until) + ": cancel " + cars
	}
	return shiftUntil(a.Until) + ": release " + cars
}

// whySafe shows that enough cars are left after some releases, and warns if they rely on calling cars back later.
func (v *statusView) whySafe(released []fleet.Advice) (notes []string) {
	if released[0].Class != "" {
		return whySafeByClass(released)
	}
	callBack := firstCallBack(released)
	if i := v.tightestHour(released, callBack); i >= 0 {
		h := v.status.Hours[i]
		booked, _ := h.BesideNeed()
		notes = append(notes, fmt.Sprintf("Safe: the tightest hour, %s, keeps %s for a need of %d (%d booked).",
			v.clock(h.Start), words.Count(h.Need+v.after[i].Balance, "car"), h.Need, booked))
	}
	if !callBack.IsZero() {
		notes = append(notes, fmt.Sprintf("From %s cars will be wanted again. "+
			"A later report will say how many to call in, so do not miss it.", v.clock(callBack)))
	}
	return notes
}

// firstCallBack returns when released cars are first wanted again, or zero if they are not.
func firstCallBack(released []fleet.Advice) (first time.Time) {
	for _, a := range released {
		if !a.CallBack.IsZero() && (first.IsZero() || a.CallBack.Before(first)) {
			first = a.CallBack
		}
	}
	return first
}

// tightestHour returns the index of the hour with least to spare, among those that the releases touch before any
// call-back. It returns -1 if there is no such hour.
func (v *statusView) tightestHour(released []fleet.Advice, callBack time.Time) int {
	tightest := -1
	for i, h := range v.status.Hours {
		isTouched := slices.ContainsFunc(released, func(a fleet.Advice) bool { return a.Touches(h) })
		isBeforeCallBack := callBack.IsZero() || h.Start.Before(callBack)
		// An hour can be short only in a part of it that no release covers, so it says nothing of the releases.
		isShort := v.after[i].Balance < 0
		if !isTouched || !isBeforeCallBack || isShort {
			continue
		}
		if tightest < 0 || v.after[i].Balance < v.after[tightest].Balance {
			tightest = i
		}
	}
	return tightest
}

// whySafeByClass gives the reason of one line of each class, since the whole fleet's figures do not show that each
// keeps enough. A line that relies on a call-back comes first.
func whySafeByClass(released []fleet.Advice) []string {
	withCallBack := slices.DeleteFunc(slices.Clone(released), func(a fleet.Advice) bool { return a.CallBack.IsZero() })
	var notes, classes []string
	for _, a := range slices.Concat(withCallBack, released) {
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

// saving says what releases save, less the cars that are expected to be called back in their place.
func (v *statusView) saving(released []fleet.Advice) string {
	hours, addedToBill := v.totals(released)
	hoursBack := hoursCalledBack(released, ofAction(v.status.Provisional, fleet.Activate))
	sameDayFactor := 1 + v.config.Disposal.Rules().SameDay.Premium
	billSaved := max(0, -addedToBill-hoursBack*sameDayFactor)

	text := "Saves " + v.worth(hours-hoursBack, billSaved)
	if hoursBack > 0 {
		text += ", if the outlook holds"
	}
	if slices.ContainsFunc(released, func(a fleet.Advice) bool { return a.Late }) {
		return text + ". The vendor charges for the late notice, and this still pays."
	}
	return text + "."
}

// hoursCalledBack returns the car-hours of some releases that call-ins fill again.
func hoursCalledBack(released, callIns []fleet.Advice) (hours float64) {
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

// worth describes some hours, with the price of bill hours at the ordinary rate.
func (v *statusView) worth(hours, bill float64) string {
	return view.WorthAt(v.config, hours, bill*v.config.Disposal.HourlyRate)
}

// Worth describes paid time, with its price where the config has a rate.
func Worth(c *config.Config, hours float64) string { return view.Worth(c, hours) }
