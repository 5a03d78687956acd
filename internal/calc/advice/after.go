package advice

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// HourAfter is an hour once advice is followed.
type HourAfter struct {
	Start   time.Time `json:"start"`
	Balance int       `json:"spare"`
	// Short is the cars that it still lacks. It is less than the balance says where cars come within the
	// hour, in time for its jobs.
	Short int `json:"short"`
}

// carsAfter returns the cars on duty in each quarter of each hour, once some advice is followed.
func carsAfter(hours []fleet.Hour, shifts []fleet.Shift, lines []fleet.Advice) [][4]int {
	shifts = slices.Clone(shifts)
	for _, a := range lines {
		change := fleet.Shift{Fleet: fleet.Disposal, Start: a.From, End: a.Until, Count: a.Vehicles}
		if a.Action == fleet.StandDown {
			change.Count = -a.Vehicles
		}
		shifts = append(shifts, change)
	}
	cars := make([][4]int, len(hours))
	for q, hired := range balance.HiredByQuarter(shifts, hours[0].Start, 4*len(hours)) {
		h := hours[q/4]
		cars[q/4][q%4] = h.InHouse + h.Base + hired
	}
	return cars
}

func (p *problem) after(lines []fleet.Advice) []HourAfter {
	after := make([]HourAfter, len(p.Hours))
	for i, cars := range carsAfter(p.Hours, p.Shifts, lines) {
		h := p.Hours[i]
		after[i] = HourAfter{Start: h.Start, Balance: slices.Min(cars[:]) - h.Need}
		after[i].Short = max(0, -after[i].Balance)
		if p.Risks != nil {
			after[i].Short = p.Risks[i].Lacking(cars, p.Price(h.Start))
		}
	}
	return after
}

// After returns hours once some advice is followed, where only their own figures are known of the shifts.
func After(hours []fleet.Hour, lines []fleet.Advice) []HourAfter {
	if len(hours) == 0 {
		return nil
	}
	p := problem{Situation: Situation{Hours: hours}}
	for _, h := range hours {
		hired := h.Need + h.Balance - h.InHouse - h.Base
		p.Shifts = append(p.Shifts, fleet.Shift{Fleet: fleet.Disposal, Start: h.Start, End: h.End(), Count: hired})
	}
	return p.after(lines)
}

// explain gives each line its reason, and each release that relies on a call-back the time of that.
func (p *problem) explain(lines []fleet.Advice) {
	releases := slices.DeleteFunc(slices.Clone(lines), func(a fleet.Advice) bool { return a.Action != fleet.StandDown })
	cars := carsAfter(p.Hours, p.Shifts, releases)
	for i := range lines {
		a := &lines[i]
		if a.Action == fleet.Activate {
			a.Reason = p.whyAdd(*a, cars)
			continue
		}
		for _, other := range lines { // which are in order of time
			if other.Action == fleet.Activate && other.From.After(a.From) && other.Overlaps(*a) {
				a.CallBack = other.From
				break
			}
		}
		a.Reason = p.whySafe(*a, lines)
	}
}

func (p *problem) whyAdd(a fleet.Advice, cars [][4]int) string {
	h, has := p.tightest(a.From, a.Until, cars)
	reason := fmt.Sprintf("The %s hour needs %s and has %d", h.Start.Format("15:04"), words.Count(h.Need, "car"), has)
	if hour := cars[p.quarterOf(h.Start)/4]; slices.Max(hour[:]) > has && slices.Contains(hour[:], has) {
		lowest := h.Start.Add(time.Duration(slices.Index(hour[:], has)) * fleet.Quarter)
		reason += " in the quarter from " + lowest.Format("15:04")
	}
	if has >= h.Need {
		return reason + ", with too few to spare for late bookings and long jobs."
	}
	return reason + "."
}

func (p *problem) whySafe(a fleet.Advice, lines []fleet.Advice) string {
	h, keeps := p.tightest(a.From, cmp.Or(a.CallBack, a.Until), carsAfter(p.Hours, p.Shifts, lines))
	reason := fmt.Sprintf("tightest hour, %s, needs %s and keeps %d.", h.Start.Format("15:04"), words.Count(h.Need, "car"), keeps)
	if a.CallBack.IsZero() {
		return "The " + reason
	}
	return fmt.Sprintf("Until %[1]s the %[2]s From %[1]s cars will be wanted again, and a later report will call them in.",
		a.CallBack.Format("15:04"), reason)
}

// tightest returns the hour with the fewest cars to spare within [from, until), and its cars then.
func (p *problem) tightest(from, until time.Time, cars [][4]int) (hour fleet.Hour, onDuty int) {
	least := math.MaxInt
	for q := p.quarterOf(from); q < min(p.quarterOf(roundUp(until)), len(p.quarters)); q++ {
		if h := p.Hours[q/4]; cars[q/4][q%4]-h.Need < least {
			hour, onDuty, least = h, cars[q/4][q%4], cars[q/4][q%4]-h.Need
		}
	}
	return hour, onDuty
}
