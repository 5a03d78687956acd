package sanity

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/words"
)

// The kinds of shapeDoubt. A type's name follows typeKind.
const (
	emptyKind = "empty"
	thinKind  = "thin"
	typeKind  = "type "
)

// How long it stands that a person has accepted a quiet spell, or a type with no jobs.
const (
	thinLasts = 24 * time.Hour
	typeLasts = 7 * 24 * time.Hour
)

const (
	// lookBehind is how far back a lack of jobs still bears on the coming hours.
	lookBehind = 6 * time.Hour
	farAhead   = 365 * 24 * time.Hour
)

// shapeDoubt is about jobs that are usual at this time, and that no export has shown.
type shapeDoubt struct {
	Doubt
	Kind string `json:"kind"`
	// Lasting is until when it stands if it is accepted.
	Lasting time.Time `json:"lasting,omitzero"`
}

// lack is some bookings of which there are none, where some are usual.
type lack struct {
	selection
	kind, what string
	// It is held from holdAt usual jobs, and in doubt from doubtAt.
	holdAt, doubtAt float64
	lasts           time.Duration
}

// judgeShape sets the bookings against those that are usual at this time.
func (c *comparison) judgeShape(v *BookingsVerdict) {
	v.Memory.AcceptedShapes = slices.DeleteFunc(slices.Clone(c.Memory.AcceptedShapes), func(d shapeDoubt) bool { return !d.Until.After(c.At) })
	if len(c.Export) == 0 {
		return // no stand-down is advised as it is
	}
	v.Memory.Arrivals = c.arrivals()
	v.Memory.First, v.Memory.BeforeFirst = c.Export[0].Start, c.Memory.At
	if v.Memory.First.Sub(c.Memory.First).Abs() < slightly {
		v.Memory.BeforeFirst = c.Memory.BeforeFirst
	}
	inDoubt := slices.ContainsFunc(v.Memory.Losses, func(d lossDoubt) bool { return d.Touches(c.At, c.At.Add(c.Horizon)) })
	if inDoubt || c.Limits.MinShare == 0 {
		return
	}
	d := c.diaryOf(v.Jobs)
	for _, l := range slices.Concat(c.lateStart(v.Memory), c.earlyEnd(), c.holes(d), c.missingTypes(d), c.standstill(d, v.Memory.Arrivals)) {
		usual := d.usual(l.selection)
		if float64(usual) < l.holdAt {
			continue
		}
		doubt := c.doubtOf(l, usual)
		switch expected := float64(usual) * c.level(d, l.selection); {
		case v.Memory.accepts(doubt):
		case expected >= l.doubtAt || c.stillInDoubt(doubt):
			v.Memory.Shapes = append(v.Memory.Shapes, doubt)
		case expected >= l.holdAt:
			v.Holds = append(v.Holds, Hold{Why: fmt.Sprintf("%s, where %d is usual",
				l.what, usual), Cars: d.carsOnABusyDay(l.selection, c.Horizon)})
		}
	}
	if doubt, thin := c.thin(d); thin && len(v.Memory.Shapes) == 0 && !v.Memory.accepts(doubt) {
		v.Memory.Shapes = append(v.Memory.Shapes, doubt)
	}
}

func (c *comparison) doubtOf(l lack, usual int) shapeDoubt {
	d := shapeDoubt{Kind: l.kind, Lasting: c.At.Add(l.lasts), Doubt: Doubt{
		Source: OfBookings, What: words.Sentence(fmt.Sprintf("%s, where %d is usual at this time", l.what, usual)), Cure: bookingsCure,
		From: c.At.Add(l.from), Until: c.At.Add(l.to), Since: c.At,
	}}
	if i := slices.IndexFunc(c.Memory.Shapes, d.sameAs); i >= 0 {
		d.Since = c.Memory.Shapes[i].Since
	}
	return d
}

func (d shapeDoubt) sameAs(other shapeDoubt) bool {
	return d.Kind == other.Kind && d.Touches(other.From, other.Until)
}

func (m BookingsMemory) accepts(d shapeDoubt) bool {
	return slices.ContainsFunc(m.AcceptedShapes, d.sameAs)
}

// stillInDoubt keeps a doubt from coming and going as the usual figure wavers about its threshold.
func (c *comparison) stillInDoubt(d shapeDoubt) bool {
	return slices.ContainsFunc(c.Memory.Shapes, d.sameAs)
}

// level is how busy the day is beside the usual one, apart from the bookings that it lacks. It is at most 1.
func (c *comparison) level(d diary, lacking selection) float64 {
	const steadying = 20 // jobs, so that a handful says little
	around := selection{from: -12 * time.Hour, to: c.Horizon}
	if lacking.newerThan > 0 {
		lacking.to = min(lacking.to, c.Horizon)
	}
	usual := max(0, d.usual(around)-d.usual(lacking))
	return min(1, float64(d.count(around)+steadying)/float64(usual+steadying))
}

// lateStart is the jobs that no export has shown, since they were booked after the last one that
// reached back to their start.
func (c *comparison) lateStart(m BookingsMemory) []lack {
	first, since := m.First, min(c.At.Sub(m.BeforeFirst), lookBehind)
	unseen := selection{from: -since, to: first.Sub(c.At), newerThan: since}
	if m.BeforeFirst.IsZero() || since <= 0 || unseen.from >= unseen.to {
		return nil
	}
	what := fmt.Sprintf("the bookings export begins on %s and has no new job before then", clock(first))
	return []lack{{selection: unseen, what: what, holdAt: 1.5, doubtAt: math.Inf(1)}}
}

// earlyEnd is the hours after the export's last job. That it has none at all later is telling, so
// fewer usual jobs make a doubt than in a hole.
func (c *comparison) earlyEnd() []lack {
	last := c.Export[len(c.Export)-1].Start
	after := selection{from: max(last.Sub(c.At)+time.Second, -lookBehind), to: c.Horizon}
	if after.from >= after.to {
		return nil
	}
	what := fmt.Sprintf("the bookings export ends on %s and has no job from then to %s", clock(last), clock(c.At.Add(c.Horizon)))
	return []lack{{selection: after, kind: emptyKind, what: what, holdAt: 1.5, doubtAt: 7}}
}

// holes are the stretches between one job and the next. The more there are, the likelier it is that
// one is long by chance.
func (c *comparison) holes(d diary) []lack {
	var starts []time.Duration
	d.each(selection{from: -lookBehind, to: c.Horizon}, c.At, func(b booking) {
		starts = append(starts, time.Unix(b.start, 0).Sub(c.At))
	})
	if c.Export[len(c.Export)-1].Start.Sub(c.At) >= c.Horizon {
		starts = append(starts, c.Horizon)
	}
	byChance := math.Log(float64(len(starts) + 1))
	var holes []lack
	previous := -lookBehind
	for _, start := range starts {
		if start-previous >= 10*time.Minute && start > -time.Hour {
			hole := lack{selection: selection{from: previous + time.Second, to: start}, kind: emptyKind, holdAt: byChance + 3, doubtAt: byChance + 11}
			hole.what = fmt.Sprintf("the bookings export has no job between %s and %s",
				clock(c.At.Add(previous)), clock(c.At.Add(start)))
			if start <= 0 {
				hole.doubtAt = math.Inf(1) // only its jobs that are still out matter
			} else if start-previous < time.Hour {
				hole.doubtAt *= 2 // guests come in bunches, so short lulls are commoner than chance has them
			}
			holes = append(holes, hole)
		}
		previous = start
	}
	return holes
}

func (c *comparison) missingTypes(d diary) []lack {
	names := map[string]bool{}
	for _, b := range d.bookings {
		names[b.jobType] = true
	}
	var missing []lack
	for _, name := range slices.Sorted(maps.Keys(names)) {
		ofType := selection{from: -lookBehind, to: c.Horizon, jobType: name}
		if len(names) > 1 && d.count(ofType) == 0 {
			what := fmt.Sprintf("the bookings export has no job of the type %s from %s to %s",
				words.Quote(name), clock(c.At.Add(ofType.from)), clock(c.At.Add(ofType.to)))
			missing = append(missing, lack{selection: ofType, kind: typeKind + name, what: what, holdAt: 4, doubtAt: 14, lasts: typeLasts})
		}
	}
	return missing
}

// thin compares the hours ahead, and those just past, with the same hours on other days.
func (c *comparison) thin(d diary) (doubt shapeDoubt, isThin bool) {
	for _, stretch := range []lack{
		{what: "next " + words.Span(c.Horizon), selection: selection{to: c.Horizon}},
		{what: "last " + words.Span(lookBehind), selection: selection{from: -lookBehind}},
	} {
		now, usual := d.count(stretch.selection), d.usual(stretch.selection)
		if usual >= c.Limits.MinUsual && float64(now)*100 < c.Limits.MinShare*float64(usual) {
			what := fmt.Sprintf("the %s have %s", stretch.what, words.Count(now, "job"))
			return c.doubtOf(lack{selection: selection{to: c.Horizon}, kind: thinKind, what: what, lasts: thinLasts}, usual), true
		}
	}
	return shapeDoubt{}, false
}
