package advice

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// HourAfter is an hour once advice is followed.
type HourAfter struct {
	Start   time.Time `json:"start"`
	Balance int       `json:"spare"`
	// Short is the cars that it still lacks. It is less than the balance says where cars come within the
	// hour, in time for its jobs.
	Short int `json:"short"`
	// Class is that of the cars that are short, unless any will do.
	Class string `json:"class,omitempty"`
}

func (s Situation) after(lines []fleet.Advice) []HourAfter {
	after := make([]HourAfter, len(s.Hours))
	for _, pool := range s.allPools() {
		for i, cars := range pool.carsAfter(s.Shifts, lines) {
			h := pool.Hours[i]
			short := max(0, h.Need-slices.Min(cars[:]))
			if pool.Risks != nil {
				short = pool.Risks[i].Lacking(cars, s.Price(h.Start))
			}
			if pool.isWhole {
				after[i] = HourAfter{Start: h.Start, Balance: slices.Min(cars[:]) - h.Need, Short: short}
			} else if short > after[i].Short {
				after[i].Short, after[i].Class = short, pool.Filler()
			}
		}
	}
	return after
}

// After returns hours once some advice is followed, where only their own figures are known of the shifts.
func After(hours []fleet.Hour, lines []fleet.Advice) []HourAfter {
	if len(hours) == 0 {
		return nil
	}
	s := Situation{Hours: hours}
	for _, h := range hours {
		hired := h.Need + h.Balance - h.InHouse - h.Base
		s.Shifts = append(s.Shifts, fleet.Shift{Fleet: fleet.Disposal, Start: h.Start, End: h.End(), Count: hired})
	}
	return s.after(lines)
}

// explain gives each line its reason, and each release that relies on a call-back the time of that.
func (s Situation) explain(lines []fleet.Advice) {
	for i := range lines {
		a := &lines[i]
		if a.Action == fleet.Activate {
			a.Reason = s.whyAdd(*a, lines)
			continue
		}
		for _, other := range lines { // which are in order of time
			if other.Action == fleet.Activate && other.Class == a.Class && other.From.After(a.From) && other.Overlaps(*a) {
				a.CallBack = other.From
				break
			}
		}
		a.Reason = s.whySafe(*a, lines)
	}
}

func (s Situation) whyAdd(a fleet.Advice, lines []fleet.Advice) string {
	pools := slices.DeleteFunc(s.allPools(), func(pool Pool) bool { return pool.Filler() != a.Class })
	t := s.tightest(pools, a.From, a.Until, releasesOf(lines))
	reason := fmt.Sprintf("The %s hour needs %s and has %d", t.Start.Format("15:04"), t.need(), t.onDuty)
	if slices.Max(t.quarters[:]) > t.onDuty {
		lowest := t.Start.Add(time.Duration(slices.Index(t.quarters[:], t.onDuty)) * fleet.Quarter)
		reason += " in the quarter from " + lowest.Format("15:04")
	}
	if t.onDuty >= t.Need {
		return reason + ", with too few to spare for late bookings and long jobs."
	}
	return reason + "."
}

func (s Situation) whySafe(a fleet.Advice, lines []fleet.Advice) string {
	isOthersCallIn := func(other fleet.Advice) bool { return other.Action == fleet.Activate && other.Class != a.Class }
	lines = slices.DeleteFunc(slices.Clone(lines), isOthersCallIn)
	t := s.tightest(s.poolsWith(a.Class), a.From, cmp.Or(a.CallBack, a.Until), lines)
	reason := fmt.Sprintf("tightest hour, %s, needs %s and keeps %d.", t.Start.Format("15:04"), t.need(), t.onDuty)
	if a.CallBack.IsZero() {
		return "The " + reason
	}
	return fmt.Sprintf("Until %[1]s the %[2]s From %[1]s cars will be wanted again, and a later report will call them in.",
		a.CallBack.Format("15:04"), reason)
}

// tightSpot is the hour in which a pool has the fewest cars to spare.
type tightSpot struct {
	fleet.Hour
	onDuty   int
	quarters [4]int   // its cars in each
	jobs     []string // the pool's classes of job, or nil for the whole fleet
}

func (t tightSpot) need() string {
	if t.jobs == nil {
		return words.Count(t.Need, "car")
	}
	return fmt.Sprintf("%s for %s jobs", words.Count(t.Need, "car"), words.And(t.jobs))
}

// tightest looks at some pools within [from, until), with some lines followed.
func (s Situation) tightest(pools []Pool, from, until time.Time, lines []fleet.Advice) tightSpot {
	quarterOf := func(t time.Time) int { return int(t.Sub(s.Hours[0].Start) / fleet.Quarter) }
	var spot tightSpot
	least := math.MaxInt
	for _, pool := range pools {
		cars := pool.carsAfter(s.Shifts, lines)
		for q := quarterOf(from); q < min(quarterOf(roundUp(until)), 4*len(cars)); q++ {
			h, onDuty := pool.Hours[q/4], cars[q/4][q%4]
			if onDuty-h.Need >= least {
				continue
			}
			spot, least = tightSpot{Hour: h, onDuty: onDuty, quarters: cars[q/4]}, onDuty-h.Need
			if !pool.isWhole {
				spot.jobs = pool.Jobs
			}
		}
	}
	return spot
}
