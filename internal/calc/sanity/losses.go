package sanity

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/words"
)

// lossDoubt is about jobs that vanished or moved. They stay in history as they were.
type lossDoubt struct {
	Doubt
	Keys []string `json:"keys"`
	// Added holds the keys of the jobs that have come since, which may be the same ones gone astray.
	Added []string `json:"added,omitempty"`
	// Type is set if the jobs are of one type.
	Type string `json:"type,omitempty"`
}

// shapesLeft returns what the bookings will look like if the loss is accepted.
func (d lossDoubt) shapesLeft() []shapeDoubt {
	hours := Doubt{From: d.From, Until: d.Until}
	lasting := func(span time.Duration) Doubt { return Doubt{From: d.From, Until: latest(d.Until, d.From.Add(span))} }
	shapes := []shapeDoubt{{Doubt: hours, Kind: emptyKind}, {Doubt: lasting(thinLasts), Kind: thinKind}}
	if d.Type != "" {
		shapes = append(shapes, shapeDoubt{Doubt: lasting(typeLasts), Kind: typeKind + d.Type})
	}
	return shapes
}

// judgeLosses marks the jobs that are kept, and enters the doubts.
func (c *comparison) judgeLosses(v *BookingsVerdict) {
	byKey := make(map[string]*knownJob, len(c.known))
	accepted, retained := setOf(c.Memory.AcceptedKeys), setOf(c.Memory.Retained)
	for _, k := range c.known {
		byKey[k.Key] = k
		k.chance = c.chanceOfLoss(k, c.Memory.At)
		k.excused = k.excused || accepted[k.Key] || c.hasGoneBack(k)
		k.kept = retained[k.Key] && k.lost() && !k.excused && !c.postponed(k)
	}
	for _, d := range c.Memory.Losses {
		if c.keepDoubting(&d, byKey) {
			v.Memory.Losses = append(v.Memory.Losses, d)
		}
	}

	var past, coming []*knownJob
	for _, k := range c.known {
		switch {
		case k.kept || k.excused:
		case k.fate == beyondEdge && !k.Start.Before(c.At.Add(c.Horizon)):
		case k.coming:
			coming = append(coming, k)
		case k.fate != moved: // the true times of past jobs are entered late
			past = append(past, k)
		}
	}
	if groups := c.unusualGroups(oneForEachBooking(coming)); len(groups) > 0 {
		v.Memory.Losses = append(v.Memory.Losses, c.doubtOfLoss(groups))
	}
	if groups := c.unusualGroups(oneForEachBooking(past)); len(groups) > 0 {
		v.Warnings = append(v.Warnings, c.doubtOfLoss(groups).What+" They stay in the history. If they really are gone, run `limobot import --replace`")
	}

	for i := range v.Memory.Losses {
		for _, job := range c.added {
			v.Memory.Losses[i].Added = append(v.Memory.Losses[i].Added, job.Key)
		}
	}
	for _, k := range c.known {
		if k.kept && !k.coming {
			v.Memory.Retained = append(v.Memory.Retained, k.Key)
		}
	}
	v.Memory.Churn, v.Memory.Lengthened = c.learnChurn(), c.lengthened()
}

// hasGoneBack reports whether a job has only returned to the length that it had at first.
func (c *comparison) hasGoneBack(k *knownJob) bool {
	end, lengthened := c.Memory.Lengthened[k.Key]
	return lengthened && k.fate == moved && k.now.Start.Equal(k.Start) && c.endOf(k.now).Unix() >= end
}

func (c *comparison) lengthened() map[string]int64 {
	ends := map[string]int64{}
	for _, k := range c.known {
		if !k.coming || k.fate != present {
			continue
		}
		if end, found := c.Memory.Lengthened[k.Key]; found {
			ends[k.Key] = end
		} else if c.endOf(k.now).Sub(k.end) >= slightly {
			ends[k.Key] = k.end.Unix()
		}
	}
	return ends
}

// keepDoubting goes on with an earlier doubt, and reports whether it still stands. That the jobs are
// still missing proves nothing.
func (c *comparison) keepDoubting(d *lossDoubt, byKey map[string]*knownJob) bool {
	var lost, back []*knownJob
	for _, key := range d.Keys {
		switch k := byKey[key]; {
		case k == nil || k.excused || c.postponed(k):
		case k.lost():
			lost = append(lost, k)
		default:
			back = append(back, k)
		}
	}
	d.Added = slices.DeleteFunc(slices.Clone(d.Added), func(key string) bool { return byKey[key] == nil })
	if len(back) == 0 || len(back) < len(lost) {
		d.cover(lost)
		return len(d.Keys) > 0
	}
	// The source has gone back. What it still lacks is judged afresh.
	for _, k := range lost {
		k.chance = c.chanceOfLoss(k, d.Since.Add(-time.Hour))
	}
	for _, key := range c.Memory.Retained {
		if k := byKey[key]; k != nil && !k.lost() {
			back = append(back, k)
		}
	}
	c.excuseStrays(d.Added, back, byKey)
	return false
}

// postponed reports whether a job has moved from a time that is over to one that is not. Believing
// that is bad news.
func (c *comparison) postponed(k *knownJob) bool {
	return k.fate == moved && !k.coming && c.endOf(k.now).After(c.At)
}

// cover keeps jobs, and makes the doubt about those of them that are not over.
func (d *lossDoubt) cover(lost []*knownJob) {
	d.Keys, d.From, d.Until = nil, time.Time{}, time.Time{}
	for _, k := range lost {
		k.kept = true
		if k.coming {
			d.Keys = append(d.Keys, k.Key)
			d.From, d.Until = earliest(d.From, k.Start), latest(d.Until, k.end)
			d.Earliest = earliest(d.Earliest, k.Start)
		}
	}
}

// doubtOfLoss makes one doubt of the losses in groups.
func (c *comparison) doubtOfLoss(groups []group) lossDoubt {
	var lost []*knownJob
	for _, g := range groups {
		lost = append(lost, g.lost()...)
	}
	what := describeLoss(groups[0])
	if more := len(lost) - len(groups[0].lost()); more > 0 {
		what += fmt.Sprintf(" So have %s.", words.Count(more, "other job"))
	}
	for _, k := range lost {
		lost = append(lost, k.party...)
	}
	if slices.ContainsFunc(lost, func(k *knownJob) bool { return k.fate == beyondEdge }) {
		what += c.describeEdges()
		for _, k := range c.known {
			if k.fate == beyondEdge && !k.kept && !k.Start.Before(c.At.Add(c.Horizon)) {
				lost = append(lost, k)
			}
		}
	}
	d := lossDoubt{Doubt: Doubt{Source: OfBookings, What: what, Cure: bookingsCure, Since: c.At}, Type: groups[0].jobType}
	d.cover(lost)
	return d
}

func (c *comparison) describeEdges() string {
	if len(c.Export) == 0 {
		return ""
	}
	return fmt.Sprintf(" The export runs only from %s to %s.", clock(c.Export[0].Start), clock(c.Export[len(c.Export)-1].Start))
}

func describeLoss(g group) string {
	lost := g.lost()
	moves := 0
	for _, k := range lost {
		if k.fate == moved {
			moves++
		}
	}
	happened := "vanished from the bookings export or moved"
	switch {
	case 10*moves <= len(lost):
		happened = "vanished from the bookings export"
	case 10*moves >= 9*len(lost):
		happened = "moved or become shorter in the bookings export"
	}
	first, last := lost[0].Start, lost[len(lost)-1].Start
	among := 0
	for _, k := range g.jobs {
		if !k.Start.Before(first) && !k.Start.After(last) {
			among++
		}
	}
	jobs := words.Number(len(lost)) + " of the " + words.Count(among, "known job")
	if len(lost) == among {
		jobs = "All " + words.Count(among, "known job")
	}
	return fmt.Sprintf("%s%s from %s to %s have %s.", jobs, g.which, clock(first), clock(last), happened)
}
