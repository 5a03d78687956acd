package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// judge writes what the controller sees first: a shortage that cannot be covered, and then only what
// cannot wait for the next report.
func (v *statusView) judge() {
	s := v.status
	due, _ := s.parted(v.config)
	v.addOrders(due)
	v.addMoves()
	v.addOutlook()
	short, shortHours := v.shortage()
	orders := s.summary(due)
	if len(due) > 0 {
		v.CallBy = v.clock(slices.MinFunc(due, func(a, b fleet.Advice) int { return a.CallBy.Compare(b.CallBy) }).CallBy)
	}

	switch {
	case s.Stale:
		v.judgeStale()
		if orders != "" {
			v.verdict += ", and " + lowerFirst(orders)
		}
		if short != "" {
			v.verdict += ". " + short
		}
	case short != "" && orders != "":
		v.Headline, v.Colour = short+". "+orders, red
		v.verdict = v.Headline + ", call by " + v.CallBy
	case short != "":
		v.Headline, v.verdict, v.Colour = short, short, red
	case orders != "":
		v.Headline, v.verdict, v.Colour = orders, orders+", call by "+v.CallBy, green
		if len(ofAction(due, fleet.Activate)) > 0 {
			v.Colour = red
		}
	case s.Withheld != "":
		v.Headline, v.verdict, v.Colour = "Keep all cars", "Keep all cars: no stand-down advice yet", amber
	default:
		v.judgeNoChange()
	}
	if short != "" {
		v.Lead = slices.Insert(v.Lead, 0, "Cars short: "+shortHours+". The vendor's terms leave no way to cover this, "+
			"so have other cars in mind.")
	}
	if s.Withheld != "" {
		v.Lead = append(v.Lead, words.Sentence("no stand-down is advised: "+s.Withheld))
	}
}

func (v *statusView) judgeNoChange() {
	next := "No decision expected before " + v.clock(fleet.HourOf(v.status.At).Add(time.Duration(len(v.status.Hours))*time.Hour))
	if at := v.status.nextDecision(v.config); !at.IsZero() {
		next = "Next decision expected at " + v.clock(at)
	}
	v.Headline, v.verdict, v.Colour = "No change", "No change. "+next, slate
	v.Lead = append(v.Lead, "Nothing is due now. "+next+".")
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
}

// VerdictAfter is the verdict once some of the lines that were due have been answered. The open ones are left.
func (s *Status) VerdictAfter(c *config.Config, open, declined []fleet.Advice) string {
	verdict := cmp.Or(s.summary(open), "Nothing more is due now")
	if slices.ContainsFunc(declined, s.IsUrgent) {
		return "Cars are short, and the call-in was declined. " + verdict
	}
	if short, _ := newStatusView(s, c).shortage(); short != "" {
		return short + ". " + verdict
	}
	return verdict
}

// summary words what is due, or returns "" where nothing is. Each number is of the cars that change at one moment.
func (s *Status) summary(due []fleet.Advice) string {
	var verbs []string
	moments := map[string][]fleet.Advice{}
	for _, a := range byMoment(due, fleet.Advice.Verb) {
		if moments[a.Verb()] == nil {
			verbs = append(verbs, a.Verb())
		}
		moments[a.Verb()] = append(moments[a.Verb()], a)
	}
	var parts []string
	for _, verb := range verbs {
		part := verb + " " + s.steps(moments[verb])
		if len(parts) > 0 {
			part = lowerFirst(part)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "; ")
}

// steps words cars that change at one moment after another.
func (s *Status) steps(lines []fleet.Advice) string {
	const most = 4
	steps := []string{fmt.Sprintf("%s from %s", view.CarsOf(lines[0].Vehicles, lines[0].Class), s.clock(lines[0].From))}
	for _, a := range lines[1:min(len(lines), most)] {
		cars := fmt.Sprintf("%d more", a.Vehicles)
		if a.Class != lines[0].Class && lines[0].Class != "" {
			cars = view.CarsOf(a.Vehicles, a.Class)
		}
		steps = append(steps, cars+" from "+s.clock(a.From))
	}
	if len(lines) > most {
		steps = append(steps, "more later")
	}
	return words.And(steps)
}

// byMoment adds up the lines of one kind that begin together. Only their From, Vehicles and Class then hold for all.
func byMoment(lines []fleet.Advice, kindOf func(fleet.Advice) string) []fleet.Advice {
	var sums []fleet.Advice
	for _, a := range lines {
		i := slices.IndexFunc(sums, func(sum fleet.Advice) bool { return kindOf(sum) == kindOf(a) && sum.From.Equal(a.From) })
		if i < 0 {
			sums = append(sums, a)
			continue
		}
		sums[i].Vehicles += a.Vehicles
		if sums[i].Class != a.Class {
			sums[i].Class = ""
		}
	}
	return sums
}

func lowerFirst(order string) string { return strings.ToLower(order[:1]) + order[1:] }

func ofAction(lines []fleet.Advice, action fleet.Action) []fleet.Advice {
	return slices.DeleteFunc(slices.Clone(lines), func(a fleet.Advice) bool { return a.Action != action })
}

// shortage returns a headline for the worst hour that stays short whatever is ordered, and a list of all
// such hours. Both are blank if there is none.
func (v *statusView) shortage() (headline, hours string) {
	var short []string
	worst, worstIsSure := 0, false
	for i, h := range v.after {
		if !v.status.SupplyKnown || h.Short == 0 {
			continue
		}
		short = append(short, fmt.Sprintf("%d at %s", h.Short, v.clock(h.Start)))
		hour := v.status.Hours[i]
		for _, pool := range v.status.Pools {
			if pool.Filler() == h.Class {
				hour = pool.Hours[i]
			}
		}
		booked, _ := hour.BesideNeed()
		sure := booked > hour.Need-h.Short // and not only the margin is lacking
		if sure && !worstIsSure || sure == worstIsSure && h.Short > worst {
			worst, worstIsSure = h.Short, sure
			headline = fmt.Sprintf("Short of %s at %s", view.CarsOf(h.Short, h.Class), v.clock(h.Start))
		}
	}
	if len(short) > 8 {
		short = append(short[:7], "more later")
	}
	if worst > 0 && !worstIsSure {
		headline += " if late bookings come"
	}
	return headline, words.And(short)
}
