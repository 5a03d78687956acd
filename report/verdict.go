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

// setVerdict writes what the controller sees first: a shortage that cannot be covered, and then only what
// cannot wait for the next report. The verdict goes in the subject line, and the headline at the top of the email.
func (v *statusView) setVerdict(due []fleet.Advice) {
	s := v.status
	short, shortHours := v.shortage()
	orders := s.summary(due)
	if len(due) > 0 {
		v.CallBy = v.clock(earliestCallBy(due))
	}

	switch {
	case s.Stale:
		v.setStaleVerdict()
		if orders != "" {
			v.verdict += ", and " + lowerFirst(orders)
		}
		if short != "" {
			v.verdict += ". " + short
		}
	case short != "" && orders != "":
		v.setHeadline(short+". "+orders, red)
		v.verdict = v.Headline + ", call by " + v.CallBy
	case short != "":
		v.setHeadline(short, red)
		v.verdict = short
	case orders != "":
		v.setHeadline(orders, green)
		if len(ofAction(due, fleet.Activate)) > 0 {
			v.Colour = red
		}
		v.verdict = orders + ", call by " + v.CallBy
	case s.Withheld != "":
		v.setHeadline("Keep all cars", amber)
		v.verdict = "Keep all cars: no stand-down advice yet"
	default:
		v.setNoChangeVerdict()
	}

	if short != "" {
		v.Lead = slices.Insert(v.Lead, 0, "Cars short: "+shortHours+". The vendor's terms leave no way to cover this, "+
			"so have other cars in mind.")
	}
	if s.Withheld != "" {
		v.Lead = append(v.Lead, words.Sentence("no stand-down is advised: "+s.Withheld))
	}
}

func (v *statusView) setHeadline(headline, colour string) {
	v.Headline = headline
	v.Colour = colour
}

func (v *statusView) setNoChangeVerdict() {
	s := v.status
	endOfHours := fleet.HourOf(s.At).Add(time.Duration(len(s.Hours)) * time.Hour)
	next := "No decision expected before " + v.clock(endOfHours)
	if at := s.nextDecision(v.config); !at.IsZero() {
		next = "Next decision expected at " + v.clock(at)
	} else if d := s.Deferred; !d.Report.IsZero() {
		next = fmt.Sprintf("The %s report will judge the %s–%s hired shift",
			v.clock(d.Report), d.Start.Format("15:04"), d.End.Format("15:04"))
	}
	v.setHeadline("No change", slate)
	v.verdict = "No change. " + next
	v.Lead = append(v.Lead, "Nothing is due now. "+next+".")
}

func (v *statusView) setStaleVerdict() {
	v.setHeadline("Stale data: keep all cars", amber)
	v.verdict = "STALE data: keep all cars"

	failed, inDoubt := v.failedSources(), v.status.InDoubt()
	switch {
	case len(failed) > 0:
		v.Lead = append(v.Lead, failed...)
	case len(inDoubt) > 0:
		v.Headline = "Data in doubt: keep all cars"
		v.verdict = "STALE data, in doubt: keep all cars"
		const format = "Something unusual in the %s has not been believed. The note below says what."
		v.Lead = append(v.Lead, fmt.Sprintf(format, words.And(inDoubt)))
	default:
		v.Lead = append(v.Lead, "The figures could not be worked out, or do not look right.")
	}
	v.Lead = append(v.Lead, "Release no car on this report. Check the bookings and the roster by hand.")
}

// failedSources returns a paragraph on each source that could not be read, or was refused.
func (v *statusView) failedSources() (paragraphs []string) {
	for _, source := range v.status.Sources {
		if !source.Failed {
			continue
		}
		what := "The " + source.Name + " could not be read"
		if source.Refused {
			what = "The " + source.Name + " export was read but cannot be trusted"
		}
		switch {
		case !source.AsOf.IsZero():
			what += ". The figures below rest on a copy that is " + v.age(source) + "."
		case source.Refused:
			what += ", and there is no earlier copy. The figures below may be out of date or lack jobs."
		default:
			what += ", and there is no earlier copy."
		}
		paragraphs = append(paragraphs, what)
	}
	return paragraphs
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

// summary says what is due, or returns "" where nothing is. Each number is of the cars that change at one moment.
func (s *Status) summary(due []fleet.Advice) string {
	var verbs []string
	moments := map[string][]fleet.Advice{}
	for _, a := range sumByMoment(due, fleet.Advice.Verb) {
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

// steps describes cars that change at one moment after another, as in "3 cars from 10:45 and 2 more from 11:00".
func (s *Status) steps(lines []fleet.Advice) string {
	const mostSteps = 4
	first := lines[0]
	steps := []string{view.CarsOf(first.Vehicles, first.Class) + " from " + s.clock(first.From)}
	for _, a := range lines[1:min(len(lines), mostSteps)] {
		cars := fmt.Sprintf("%d more", a.Vehicles)
		if a.Class != first.Class && first.Class != "" {
			cars = view.CarsOf(a.Vehicles, a.Class)
		}
		steps = append(steps, cars+" from "+s.clock(a.From))
	}
	if len(lines) > mostSteps {
		steps = append(steps, "more later")
	}
	return words.And(steps)
}

// sumByMoment adds up the lines of one kind that begin together. Of a sum, only From, Vehicles and Class hold for all
// its lines. The class is blank if theirs differ.
func sumByMoment(lines []fleet.Advice, kindOf func(fleet.Advice) string) []fleet.Advice {
	var sums []fleet.Advice
	for _, a := range lines {
		belongsTo := func(sum fleet.Advice) bool { return kindOf(sum) == kindOf(a) && sum.From.Equal(a.From) }
		i := slices.IndexFunc(sums, belongsTo)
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

func lowerFirst(text string) string { return strings.ToLower(text[:1]) + text[1:] }

func ofAction(lines []fleet.Advice, action fleet.Action) []fleet.Advice {
	return slices.DeleteFunc(slices.Clone(lines), func(a fleet.Advice) bool { return a.Action != action })
}

// shortage returns a headline for the worst hour that stays short whatever is ordered, and a list of all
// such hours. Both are blank if there is none.
func (v *statusView) shortage() (headline, hours string) {
	const mostListed = 8
	var short []string
	worst, worstIsSure := 0, false
	for i, h := range v.after {
		if !v.status.SupplyKnown || h.Short == 0 {
			continue
		}
		short = append(short, fmt.Sprintf("%d at %s", h.Short, v.clock(h.Start)))

		// A sure shortage is worse than any that is only possible. Between like ones, the larger is worse.
		isSure := v.isSurelyShort(i)
		isWorse := h.Short > worst
		if isSure != worstIsSure {
			isWorse = isSure
		}
		if isWorse {
			worst, worstIsSure = h.Short, isSure
			headline = fmt.Sprintf("Short of %s at %s", view.CarsOf(h.Short, h.Class), v.clock(h.Start))
		}
	}

	if len(short) > mostListed {
		short = append(short[:mostListed-1], "more later")
	}
	if worst > 0 && !worstIsSure {
		headline += " if late bookings come"
	}
	return headline, words.And(short)
}

// isSurelyShort reports whether a short hour lacks cars for jobs that are booked already, and not only for its margin.
func (v *statusView) isSurelyShort(hour int) bool {
	after, h := v.after[hour], v.status.Hours[hour]
	for _, pool := range v.status.Pools {
		if pool.Filler() == after.Class {
			h = pool.Hours[hour]
		}
	}
	booked, _ := h.BesideNeed()
	return booked > h.Need-after.Short
}
