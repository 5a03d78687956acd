package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/words"
)

// group is advice that is due together.
type group struct {
	Title  string
	Orders []order
	Notes  []string
}

// order is one thing to tell the vendor.
type order struct{ What, Shift, CallBy string }

// judge writes what the controller sees first. Advice that cannot wait for the next report leads,
// and the rest stands apart, because the next report will know more.
func (v *statusView) judge() {
	s := v.status
	next := v.config.Schedule.Status.Next(s.At)
	now, later := balance.Due(s.Advice, next, v.config.Advice.Reaction)
	v.addGroup("Do now", now)
	v.addGroup("Can wait for the "+v.clock(next)+" report", later)
	short := v.cautionShortage()

	leading := now
	if len(now) == 0 {
		leading = later
	}
	switch {
	case s.Stale:
		v.judgeStale()
	case len(leading) > 0:
		v.judgeAdvice(leading)
		if short != "" && v.Colour == green {
			v.verdict += ". " + short
		}
	case short != "":
		v.Headline, v.verdict, v.Colour = short, short, red
	case s.Withheld != "":
		v.Headline, v.verdict, v.Colour = "Keep all cars", "Keep all cars: no stand-down advice yet", amber
	default:
		v.Headline, v.verdict, v.Colour = "No change", "No change: keep the cars as rostered", slate
		v.Lead = append(v.Lead, "Every hour is covered, and no disposal car can be spared.")
	}
	if s.Withheld != "" {
		v.Lead = append(v.Lead, words.Sentence("no stand-down is advised: "+s.Withheld))
	}
}

func (v *statusView) judgeStale() {
	v.Headline, v.verdict, v.Colour = "Stale data: keep all cars", "STALE data: keep all cars", amber
	for _, source := range v.status.Sources {
		if !source.Failed {
			continue
		}
		lead := fmt.Sprintf("The %s could not be read, and there is no earlier copy.", source.Name)
		if !source.AsOf.IsZero() {
			lead = fmt.Sprintf("The %s could not be read. The figures below rest on a copy that is %s.", source.Name, v.age(source))
		}
		v.Lead = append(v.Lead, lead)
	}
	if sources := v.status.InDoubt(); len(sources) > 0 && len(v.Lead) == 0 {
		v.Headline, v.verdict = "Data in doubt: keep all cars", "STALE data, in doubt: keep all cars"
		v.Lead = append(v.Lead, fmt.Sprintf("Something unusual in the %s has not been believed. The note below says what.", words.And(sources)))
	}
	if len(v.Lead) == 0 {
		v.Lead = append(v.Lead, "The figures could not be worked out, or do not look right.")
	}
	v.Lead = append(v.Lead, "Release no car on this report. Check the bookings and the roster by hand.")
	if len(v.status.Advice) > 0 {
		v.verdict += ", and " + strings.ToLower(v.summary(v.status.Advice, fleet.Activate))
	}
}

func (v *statusView) judgeAdvice(advice []fleet.Advice) {
	activate, standDown := v.summary(advice, fleet.Activate), v.summary(advice, fleet.StandDown)
	switch {
	case activate == "":
		v.Headline, v.Colour = standDown, green
	case standDown == "":
		v.Headline, v.Colour = activate, red
	default:
		v.Headline, v.Colour = activate+"; s"+standDown[1:], red
	}
	v.CallBy = v.clock(advice[0].CallBy)
	v.verdict = v.Headline + ", call by " + v.CallBy
}

// summary totals the advice of one action, or returns "" where there is none.
func (v *statusView) summary(advice []fleet.Advice, action fleet.Action) string {
	advice = ofAction(advice, action)
	if len(advice) == 0 {
		return ""
	}
	total := 0
	for _, a := range advice {
		total += a.Vehicles
	}
	from := "from"
	if !advice[0].From.Equal(advice[len(advice)-1].From) {
		from = "starting"
	}
	return fmt.Sprintf("%s %s %s %s", action.Verb(), words.Count(total, "car"), from, v.clock(advice[0].From))
}

func ofAction(advice []fleet.Advice, action fleet.Action) []fleet.Advice {
	return slices.DeleteFunc(slices.Clone(advice), func(a fleet.Advice) bool { return a.Action != action })
}

func (v *statusView) addGroup(title string, advice []fleet.Advice) {
	if len(advice) == 0 {
		return
	}
	g := group{Title: title}
	for _, a := range advice[:min(len(advice), maxOrders)] {
		o := order{What: v.summary([]fleet.Advice{a}, a.Action), CallBy: v.clock(a.CallBy)}
		shift := a.ShiftStart.Format("15:04") + "–" + a.Until.Format("15:04")
		switch {
		case a.Action == fleet.Activate:
			o.Shift = fmt.Sprintf("Until %s. %s", v.clock(a.Until), strings.TrimSuffix(a.Reason, "."))
		case a.From.Equal(a.ShiftStart):
			o.Shift = fmt.Sprintf("%s shift: cancel %d of %d", shift, a.Vehicles, a.ShiftVehicles)
		default:
			o.Shift = fmt.Sprintf("%s shift: release %d of %d", shift, a.Vehicles, a.ShiftVehicles)
		}
		g.Orders = append(g.Orders, o)
	}
	if more := len(advice) - maxOrders; more > 0 {
		g.Notes = append(g.Notes, fmt.Sprintf("%d more changes come later, and later reports will list them.", more))
	}
	if released := ofAction(advice, fleet.StandDown); len(released) > 0 {
		g.Notes = append(g.Notes, v.whySafe(released), "Saves "+v.worth(released)+".")
	}
	if added := ofAction(advice, fleet.Activate); len(added) > 0 {
		g.Notes = append(g.Notes, "The extra cars cost "+v.worth(added)+".")
	}
	v.Groups = append(v.Groups, g)
}

// whySafe names the tightest hour that the releases touch, with all advice followed.
func (v *statusView) whySafe(released []fleet.Advice) string {
	tightest := -1
	for i, h := range v.status.Hours {
		if slices.ContainsFunc(released, func(a fleet.Advice) bool { return a.Touches(h) }) && (tightest < 0 || v.after[i] < v.after[tightest]) {
			tightest = i
		}
	}
	h := v.status.Hours[tightest]
	return fmt.Sprintf("Safe: the tightest hour, %s, keeps %s for a need of %d (%d booked).",
		v.clock(h.Start), words.Count(h.Need+v.after[tightest], "car"), h.Need, h.Booked)
}

func (v *statusView) worth(advice []fleet.Advice) string {
	hours := 0.0
	for _, a := range advice {
		hours += a.VehicleHours()
	}
	return Worth(v.config, hours)
}

// Worth words paid time, with its price where the config has a rate.
func Worth(c *config.Config, hours float64) string { return present.Worth(c, hours) }

// cautionShortage tells of the hours that stay short whatever is ordered, and returns a headline
// for the worst of them.
func (v *statusView) cautionShortage() (headline string) {
	var short []string
	worst := 0
	for i, h := range v.status.Hours {
		if !v.status.SupplyKnown || v.after[i] >= 0 {
			continue
		}
		short = append(short, fmt.Sprintf("%d at %s", -v.after[i], v.clock(h.Start)))
		if v.after[i] < worst {
			worst, headline = v.after[i], fmt.Sprintf("Short of %s at %s", words.Count(-v.after[i], "car"), v.clock(h.Start))
		}
	}
	if len(short) > 8 {
		short = append(short[:7], "more later")
	}
	if len(short) > 0 {
		v.Cautions = append(v.Cautions, fmt.Sprintf("Cars short: %s. The vendor's notice and shift rules leave no way to cover this, so watch those hours and have other cars in mind.", words.And(short)))
	}
	return headline
}
