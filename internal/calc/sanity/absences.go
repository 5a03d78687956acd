package sanity

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/words"
)

// The kinds of absenceDoubt, which are stored. A type's name follows typeKind. A time follows the last two, so that
// accepting one late beginning or one lull does not accept the next.
const (
	emptyKind = "empty"
	thinKind  = "thin"
	typeKind  = "type "
	firstKind = "first "
	lullKind  = "lull "
)

// How long it stands that a person has accepted a quiet spell, or a type with no jobs.
const (
	thinLasts = oneDay
	typeLasts = oneWeek
)

const (
	// lookBehind is how far back a lack of jobs still bears on the coming hours.
	lookBehind = 6 * time.Hour
	farAhead   = 365 * oneDay
)

// absenceDoubt is about jobs that are usual at this time, and that no export has shown.
type absenceDoubt struct {
	Doubt
	Kind string `json:"kind"`
	// Lasting is until when it stands if it is accepted.
	Lasting time.Time `json:"lasting,omitzero"`
}

// absence is a set of bookings of which there are none. Whether that matters depends on how many are usual.
type absence struct {
	filter bookingFilter
	// kind tells it from other absences in the same hours.
	kind string
	// what says what is missing, in lower case and with no full stop.
	what string
	// Cars are held where holdAt such jobs are expected, and it is in doubt where doubtAt are.
	holdAt, doubtAt float64
	// lasts is how long a person's acceptance stands, if that is longer than the absence's own hours.
	lasts time.Duration
}

// never is the doubtAt of an absence for which cars are only held.
var never = math.Inf(1)

// absenceSearch is what absenceChecks look at. The export has at least one job.
type absenceSearch struct {
	*comparison
	history bookingHistory
	// next is the memory that this export leaves, whereas Memory is that of the last one.
	next *BookingsMemory
}

// judgeAbsences sets the bookings against those that are usual at this time.
func (c *comparison) judgeAbsences(v *BookingsVerdict) {
	hasPassed := func(d absenceDoubt) bool { return !d.Until.After(c.At) }
	v.Memory.AcceptedAbsences = slices.DeleteFunc(slices.Clone(c.Memory.AcceptedAbsences), hasPassed)
	hasLapsed := func(d absenceDoubt) bool { return !d.Lasting.After(c.At) }
	v.Memory.AcceptedHeld = slices.DeleteFunc(slices.Clone(c.Memory.AcceptedHeld), hasLapsed)
	if len(c.Export) == 0 {
		return // no stand-down is advised as it is
	}

	v.Memory.Arrivals = c.arrivals()
	v.Memory.First = c.Export[0].Start
	v.Memory.BeforeFirst = c.Memory.At
	if v.Memory.First.Sub(c.Memory.First).Abs() < minMove {
		v.Memory.BeforeFirst = c.Memory.BeforeFirst
	}

	isWithinHorizon := func(d lossDoubt) bool { return d.Touches(c.At, c.At.Add(c.Horizon)) }
	if slices.ContainsFunc(v.Memory.Losses, isWithinHorizon) || c.Limits.MinShare == 0 {
		return // the report is stale already, or these checks are turned off
	}

	search := absenceSearch{comparison: c, history: c.historyOf(v.Jobs), next: &v.Memory}
	for _, check := range absenceChecks {
		for _, a := range check(search) {
			search.judge(a, v)
		}
	}
	if len(v.Memory.Absences) > 0 {
		return // thin hours would only say the same again
	}
	if doubt, isThin := search.thinHours(); isThin && !v.Memory.accepts(doubt) {
		v.Memory.Absences = append(v.Memory.Absences, doubt)
	}
}

// judge puts an absence in doubt, holds cars for it or lets it pass, by how many jobs were to be expected.
func (s absenceSearch) judge(a absence, v *BookingsVerdict) {
	usual := s.history.usual(a.filter)
	if float64(usual) < a.holdAt {
		return
	}
	doubt := s.doubtOf(a, usual)
	expected := float64(usual) * s.busyness(a.filter)
	switch {
	case v.Memory.accepts(doubt):
	case expected >= a.doubtAt || s.stillInDoubt(doubt):
		v.Memory.Absences = append(v.Memory.Absences, doubt)
	case expected >= a.holdAt && !slices.ContainsFunc(v.Memory.AcceptedHeld, doubt.sameAs):
		doubt.Lasting = s.At.Add(s.Horizon) // a person vouches only for the hours that the report showed
		v.Memory.Held = append(v.Memory.Held, doubt)
		v.Holds = append(v.Holds, Hold{
			Why:  fmt.Sprintf("%s, where %d is usual", a.what, usual),
			Cars: s.history.carsOnABusyDay(a.filter, s.Horizon),
		})
	}
}

func (c *comparison) doubtOf(a absence, usual int) absenceDoubt {
	d := absenceDoubt{Kind: a.kind, Lasting: c.At.Add(a.lasts)}
	d.Doubt = Doubt{
		Source: OfBookings,
		What:   words.Sentence(fmt.Sprintf("%s, where %d is usual at this time", a.what, usual)),
		Cure:   bookingsCure,
		From:   c.At.Add(a.filter.from),
		Until:  c.At.Add(a.filter.to),
		Since:  c.At,
	}
	if i := slices.IndexFunc(c.Memory.Absences, d.sameAs); i >= 0 {
		d.Since = c.Memory.Absences[i].Since
	}
	return d
}

func (d absenceDoubt) sameAs(other absenceDoubt) bool {
	return d.Kind == other.Kind && d.Touches(other.From, other.Until)
}

func (m BookingsMemory) accepts(d absenceDoubt) bool {
	return slices.ContainsFunc(m.AcceptedAbsences, d.sameAs)
}

// stillInDoubt keeps a doubt from coming and going as the usual figure wavers about its threshold.
func (c *comparison) stillInDoubt(d absenceDoubt) bool {
	return slices.ContainsFunc(c.Memory.Absences, d.sameAs)
}

// busyness is how busy today is beside the usual day, apart from the bookings that are absent. It is at most 1.
func (s absenceSearch) busyness(absent bookingFilter) float64 {
	const steadying = 20 // jobs, added to both sides so that a handful says little
	around := bookingFilter{from: -12 * time.Hour, to: s.Horizon}
	if absent.newerThan > 0 {
		absent.to = min(absent.to, s.Horizon)
	}
	usual := max(0, s.history.usual(around)-s.history.usual(absent))
	return min(1, float64(s.history.count(around)+steadying)/float64(usual+steadying))
}

// beforeFirstJob is the jobs that no export has shown, since they were booked after the last one that
// reached back to their start.
func (s absenceSearch) beforeFirstJob() []absence {
	first := s.next.First
	since := min(s.At.Sub(s.next.BeforeFirst), lookBehind)
	unseen := bookingFilter{from: -since, to: first.Sub(s.At), newerThan: since}
	if s.next.BeforeFirst.IsZero() || since <= 0 || unseen.from >= unseen.to {
		return nil
	}
	what := fmt.Sprintf("the bookings export begins on %s and has no new job before then", formatTime(first))
	kind := firstKind + formatTime(first)
	return []absence{{filter: unseen, kind: kind, what: what, holdAt: 1.5, doubtAt: never}}
}

// afterLastJob is the hours after the export's last job. That it has none at all later is telling, so
// fewer usual jobs make a doubt than in a hole.
func (s absenceSearch) afterLastJob() []absence {
	last := s.Export[len(s.Export)-1].Start
	after := bookingFilter{from: max(last.Sub(s.At)+time.Second, -lookBehind), to: s.Horizon}
	if after.from >= after.to {
		return nil
	}
	what := fmt.Sprintf("the bookings export ends on %s and has no job from then to %s",
		formatTime(last), formatTime(s.At.Add(s.Horizon)))
	return []absence{{filter: after, kind: emptyKind, what: what, holdAt: 1.5, doubtAt: 7}}
}

// betweenJobs is the holes between one job's start and the next.
func (s absenceSearch) betweenJobs() []absence {
	const shortestHole = 10 * time.Minute
	var starts []time.Duration // counted from now
	s.history.each(bookingFilter{from: -lookBehind, to: s.Horizon}, s.At, func(b booking) {
		starts = append(starts, time.Unix(b.start, 0).Sub(s.At))
	})
	if s.Export[len(s.Export)-1].Start.Sub(s.At) >= s.Horizon {
		starts = append(starts, s.Horizon)
	}

	// The more holes there are, the more usual jobs the longest of them lacks by chance.
	byChance := math.Log(float64(len(starts) + 1))
	var holes []absence
	previous := -lookBehind
	for _, start := range starts {
		if start-previous >= shortestHole && start > -time.Hour {
			holes = append(holes, s.hole(previous, start, byChance))
		}
		previous = start
	}
	return holes
}

func (s absenceSearch) hole(from, to time.Duration, byChance float64) absence {
	what := fmt.Sprintf("the bookings export has no job between %s and %s",
		formatTime(s.At.Add(from)), formatTime(s.At.Add(to)))
	hole := absence{
		filter: bookingFilter{from: from + time.Second, to: to}, kind: emptyKind, what: what,
		holdAt: byChance + 3, doubtAt: byChance + 11,
	}
	if to <= 0 {
		hole.doubtAt = never // only its jobs that are still out matter
	} else if to-from < time.Hour {
		hole.doubtAt *= 2 // guests come in bunches, so short lulls are commoner than chance has them
	}
	return hole
}

// missingTypes is the types that have no job in the recent or the coming hours, at a site that has several.
func (s absenceSearch) missingTypes() []absence {
	names := map[string]bool{}
	for _, b := range s.history.bookings {
		names[b.jobType] = true
	}
	if len(names) <= 1 {
		return nil
	}

	var missing []absence
	for _, name := range slices.Sorted(maps.Keys(names)) {
		ofType := bookingFilter{from: -lookBehind, to: s.Horizon, jobType: name}
		if s.history.count(ofType) > 0 {
			continue
		}
		what := fmt.Sprintf("the bookings export has no job of the type %s from %s to %s",
			words.Quote(name), formatTime(s.At.Add(ofType.from)), formatTime(s.At.Add(ofType.to)))
		missing = append(missing, absence{
			filter: ofType, kind: typeKind + name, what: what, holdAt: 4, doubtAt: 14, lasts: typeLasts,
		})
	}
	return missing
}

// thinHours compares the hours ahead, and those just past, with the same hours on other days.
func (s absenceSearch) thinHours() (doubt absenceDoubt, isThin bool) {
	ahead := bookingFilter{to: s.Horizon}
	for _, hours := range []bookingFilter{ahead, {from: -lookBehind}} {
		jobs, usual := s.history.count(hours), s.history.usual(hours)
		if usual < s.Limits.MinUsual || float64(jobs)*100 >= s.Limits.MinShare*float64(usual) {
			continue
		}
		which := "last " + words.Span(lookBehind)
		if hours == ahead {
			which = "next " + words.Span(s.Horizon)
		}
		what := fmt.Sprintf("the %s have %s", which, words.Count(jobs, "job"))
		return s.doubtOf(absence{filter: ahead, kind: thinKind, what: what, lasts: thinLasts}, usual), true
	}
	return absenceDoubt{}, false
}
