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

// absencesLeft returns the absences that the loss leaves behind. Accepting the loss accepts those too.
func (d lossDoubt) absencesLeft() []absenceDoubt {
	lasting := func(span time.Duration) Doubt { return Doubt{From: d.From, Until: latest(d.Until, d.From.Add(span))} }
	absences := []absenceDoubt{
		{Doubt: Doubt{From: d.From, Until: d.Until}, Kind: emptyKind},
		{Doubt: lasting(thinLasts), Kind: thinKind},
	}
	if d.Type != "" {
		absences = append(absences, absenceDoubt{Doubt: lasting(typeLasts), Kind: typeKind + d.Type})
	}
	return absences
}

// judgeLosses decides which lost jobs are kept in history, and enters the doubts about them.
func (c *comparison) judgeLosses(v *BookingsVerdict) {
	c.applyEarlierDecisions()
	v.Memory.Losses = c.standingLossDoubts()

	past, coming := c.undecidedJobs()
	if groups := c.unusualGroups(oneForEachBooking(coming)); len(groups) > 0 {
		v.Memory.Losses = append(v.Memory.Losses, c.doubtLosses(groups))
	}
	if groups := c.unusualGroups(oneForEachBooking(past)); len(groups) > 0 {
		const outcome = " They stay in the history. If they really are gone, run `limobot import --replace`"
		v.Warnings = append(v.Warnings, c.doubtLosses(groups).What+outcome)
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
	v.Memory.Churn = c.learnChurn()
	v.Memory.Lengthened = c.lengthened()
}

// applyEarlierDecisions excuses the losses that were accepted, and goes on keeping the past jobs that were kept.
func (c *comparison) applyEarlierDecisions() {
	accepted, retained := setOf(c.Memory.AcceptedKeys), setOf(c.Memory.Retained)
	for _, k := range c.known {
		k.lossChance = c.chanceOfLoss(k, c.Memory.At)
		k.excused = k.excused || accepted[k.Key] || c.isBackToFirstLength(k)
		k.kept = retained[k.Key] && k.lost() && !k.excused && !c.isPostponed(k)
	}
}

// standingLossDoubts returns the earlier doubts that this export does not clear up.
func (c *comparison) standingLossDoubts() []lossDoubt {
	knownByKey := make(map[string]*knownJob, len(c.known))
	for _, k := range c.known {
		knownByKey[k.Key] = k
	}
	var standing []lossDoubt
	for _, d := range c.Memory.Losses {
		if c.keepDoubting(&d, knownByKey) {
			standing = append(standing, d)
		}
	}
	return standing
}

// undecidedJobs returns the jobs, lost or not, among which new losses are looked for.
func (c *comparison) undecidedJobs() (past, coming []*knownJob) {
	for _, k := range c.known {
		switch {
		case k.kept || k.excused || c.isBeyondExportAndHorizon(k):
		case k.coming:
			coming = append(coming, k)
		case k.fate != moved: // the true times of past jobs are entered late
			past = append(past, k)
		}
	}
	return past, coming
}

// isBeyondExportAndHorizon reports whether a job is outside the export's dates, and too far ahead to matter yet.
func (c *comparison) isBeyondExportAndHorizon(k *knownJob) bool {
	return k.fate == beyondEdge && !k.Start.Before(c.At.Add(c.Horizon))
}

// isBackToFirstLength reports whether a job has only returned to the length that it had at first.
func (c *comparison) isBackToFirstLength(k *knownJob) bool {
	end, lengthened := c.Memory.Lengthened[k.Key]
	return lengthened && k.fate == moved && k.inExport.Start.Equal(k.Start) && c.endOf(k.inExport).Unix() >= end
}

// lengthened returns, by key, the first end of each coming job that has since become longer.
func (c *comparison) lengthened() map[string]int64 {
	ends := map[string]int64{}
	for _, k := range c.known {
		if !k.coming || k.fate != present {
			continue
		}
		if end, found := c.Memory.Lengthened[k.Key]; found {
			ends[k.Key] = end
		} else if c.endOf(k.inExport).Sub(k.end) >= minMove {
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
		case k == nil || k.excused || c.isPostponed(k):
		case k.lost():
			lost = append(lost, k)
		default:
			back = append(back, k)
		}
	}
	d.Added = slices.DeleteFunc(slices.Clone(d.Added), func(key string) bool { return byKey[key] == nil })
	if len(back) == 0 || len(back) < len(lost) {
		d.keepJobs(lost)
		return len(d.Keys) > 0
	}
	// The source has gone back. What it still lacks is judged afresh.
	for _, k := range lost {
		k.lossChance = c.chanceOfLoss(k, d.Since.Add(-time.Hour))
	}
	for _, key := range c.Memory.Retained {
		if k := byKey[key]; k != nil && !k.lost() {
			back = append(back, k)
		}
	}
	c.excuseStrays(d.Added, back, byKey)
	return false
}

// isPostponed reports whether a job has moved from a time that is over to one that is not. Believing
// that is bad news.
func (c *comparison) isPostponed(k *knownJob) bool {
	return k.fate == moved && !k.coming && c.endOf(k.inExport).After(c.At)
}

// keepJobs keeps lost jobs in history, and makes the doubt about those of them that are not over.
func (d *lossDoubt) keepJobs(lost []*knownJob) {
	d.Keys = nil
	d.From, d.Until = time.Time{}, time.Time{}
	for _, k := range lost {
		k.kept = true
		if k.coming {
			d.Keys = append(d.Keys, k.Key)
			d.From, d.Until = earliest(d.From, k.Start), latest(d.Until, k.end)
			d.Earliest = earliest(d.Earliest, k.Start)
		}
	}
}

// doubtLosses keeps the lost jobs of some groups in history, and returns one doubt about them all.
func (c *comparison) doubtLosses(groups []group) lossDoubt {
	var lost []*knownJob
	for _, g := range groups {
		lost = append(lost, g.lost()...)
	}
	what := describeLoss(groups[0])
	if more := len(lost) - len(groups[0].lost()); more > 0 {
		what += fmt.Sprintf(" So have %s.", words.Count(more, "other job"))
	}
	for _, k := range lost {
		lost = append(lost, k.sameBooking...)
	}
	if slices.ContainsFunc(lost, func(k *knownJob) bool { return k.fate == beyondEdge }) {
		what += c.describeEdges()
		for _, k := range c.known {
			if c.isBeyondExportAndHorizon(k) && !k.kept {
				lost = append(lost, k)
			}
		}
	}
	d := lossDoubt{
		Doubt: Doubt{Source: OfBookings, What: what, Cure: bookingsCure, Since: c.At},
		Type:  groups[0].jobType,
	}
	d.keepJobs(lost)
	return d
}

func (c *comparison) describeEdges() string {
	if len(c.Export) == 0 {
		return ""
	}
	first, last := c.Export[0].Start, c.Export[len(c.Export)-1].Start
	return fmt.Sprintf(" The export runs only from %s to %s.", formatTime(first), formatTime(last))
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
	return fmt.Sprintf("%s%s from %s to %s have %s.", jobs, g.label, formatTime(first), formatTime(last), happened)
}
