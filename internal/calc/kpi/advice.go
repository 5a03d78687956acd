package kpi

import (
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// AdviceReach is the furthest ahead that a report's advice can end.
const AdviceReach = 4 * 24 * time.Hour

// adviceTotals is what became of the advice that was due, in car-hours.
type adviceTotals struct {
	reports                            int
	followed, notReleased, notCalledIn float64
	// forgoneSaving is notReleased less the fees that releasing would have brought.
	forgoneSaving float64
}

func (a adviceTotals) advised() float64 { return a.followed + a.notReleased + a.notCalledIn }

// add leaves out forgoneSaving, which is priced day by day.
func (a *adviceTotals) add(other adviceTotals) {
	a.reports += other.reports
	a.followed += other.followed
	a.notReleased += other.notReleased
	a.notCalledIn += other.notCalledIn
}

// topic is one kind of change to one class of car.
type topic struct {
	action fleet.Action
	class  string
}

func (g *aggregator) topicOf(a fleet.Advice) topic { return topic{a.Action, g.Classes.OfCar(a.Class)} }

// request is what one report asked on a topic, for some moment.
type request struct {
	reportAt time.Time
	cars     int
	// hourlySaving is what following the request saves in each hour, after fees, in car-hours.
	hourlySaving float64
}

// outcome is what became of the requests on a topic, at some moment.
type outcome struct {
	followed, ignored int
	// hourlySaving is what the ignored cars would have saved.
	hourlySaving float64
}

// dueLine is a line of advice, and the time of its report.
type dueLine struct {
	fleet.Advice
	reportAt time.Time
}

// addAdvice totals what became of the day's advice, by sampling the middle of each quarter of an hour up to now. It
// also lists the day's jobs that found no car.
func (g *aggregator) addAdvice(d *Day, shifts []fleet.Shift) {
	lines, reports := g.adviceDueOn(d)
	d.advice.reports = reports

	hours := fleet.Quarter.Hours()
	for at := d.start.Add(fleet.Quarter / 2); at.Before(d.end) && at.Before(g.Now); at = at.Add(fleet.Quarter) {
		for about, requests := range g.requestsAt(at, lines) {
			result := g.outcomeOf(about, requests, at)
			d.advice.followed += hours * float64(result.followed)
			if about.action == fleet.StandDown {
				d.advice.notReleased += hours * float64(result.ignored)
				d.advice.forgoneSaving += hours * result.hourlySaving
			} else {
				d.advice.notCalledIn += hours * float64(result.ignored)
			}
		}
	}

	for _, job := range fleet.Between(g.Jobs, d.start, d.end) {
		if job.Status == fleet.Unserved {
			d.misses = append(d.misses, g.explainMiss(job, lines, shifts))
		}
	}
}

// adviceDueOn returns the due advice, from any report, that overlaps a day. It also counts the reports made that day.
func (g *aggregator) adviceDueOn(d *Day) (lines []dueLine, reports int) {
	for i, report := range g.Reports {
		isSuperseded := i+1 < len(g.Reports) && g.Reports[i+1].At.Equal(report.At)
		if isSuperseded {
			continue
		}
		if !report.At.Before(d.start) && report.At.Before(d.end) {
			reports++
		}
		for _, line := range report.Due {
			if line.From.Before(d.end) && line.Until.After(d.start) {
				lines = append(lines, dueLine{Advice: line, reportAt: report.At})
			}
		}
	}
	return lines, reports
}

// requestsAt returns, oldest first, what the reports asked for a moment.
func (g *aggregator) requestsAt(at time.Time, lines []dueLine) map[topic][]request {
	requests := map[topic][]request{}
	for _, line := range lines {
		if !covers(line.Advice, at) {
			continue
		}
		about := g.topicOf(line.Advice)
		list := requests[about]
		if len(list) == 0 || !list[len(list)-1].reportAt.Equal(line.reportAt) {
			list = append(list, request{reportAt: line.reportAt})
		}
		last := &list[len(list)-1]
		last.cars += line.Vehicles
		last.hourlySaving -= g.Rules.Cost(line.Advice) / line.Until.Sub(line.From).Hours()
		requests[about] = list
	}
	return requests
}

func covers(a fleet.Advice, at time.Time) bool { return !a.From.After(at) && a.Until.After(at) }

// outcomeOf works out how many of the cars requested for a moment were changed. It counts each car once, however many
// reports asked for it.
//
// Number the changed cars in the order in which they were changed. A report asks for the next numbers after those that
// had been changed by its time. If one report asks for 4 cars and gets 1, and the next asks for 3 and gets none, both
// have asked for numbers 2 to 4: 1 was followed, and 3 were ignored.
//
// This does not use supply.Reconcile, which says how many cars were on duty in the end. Here it matters when each
// change was made, since only a change after a report can be an answer to it. A roster edit with no recorded change
// counts as an answer too, whereas to Reconcile it is simply the roster. What the two do share is History.InRoster.
func (g *aggregator) outcomeOf(about topic, requests []request, at time.Time) outcome {
	since := requests[0].reportAt
	lateCopies := g.stillToBeTyped(about, at, since)
	changedBefore := func(limit time.Time) int {
		onlyRecorded, alsoTyped := g.recordedCars(about, at, since, limit)
		typed := g.typedIntoRoster(about, at, since, limit) - lateCopies
		return onlyRecorded + max(alsoTyped, typed)
	}
	changedInAll := changedBefore(at.Add(AdviceReach))

	var result outcome
	lastCounted := 0 // the highest number that has been counted as followed
	for _, r := range requests {
		alreadyChanged := changedBefore(r.reportAt)
		granted := min(max(changedInAll-alreadyChanged, 0), r.cars)
		if granted > 0 {
			// This request was granted the numbers after alreadyChanged, up to lastGranted. An earlier request may
			// have been granted some of them too.
			lastGranted := alreadyChanged + granted
			lastToSkip := max(alreadyChanged, lastCounted)
			newlyFollowed := max(0, lastGranted-lastToSkip)
			result.followed += newlyFollowed
			lastCounted = max(lastCounted, lastGranted)
		}
		if ignored := r.cars - granted; ignored > result.ignored {
			result.ignored = ignored
			result.hourlySaving = max(0, r.hourlySaving) * float64(ignored) / float64(r.cars)
		}
	}
	return result
}

// recordedCars counts the cars whose change for a moment was recorded in [since, limit), split by whether the change
// was typed into the roster too.
func (g *aggregator) recordedCars(about topic, at, since, limit time.Time) (onlyRecorded, alsoTyped int) {
	for _, change := range g.Changes {
		isNew := !change.RecordedAt.Before(since) && change.RecordedAt.Before(limit)
		if !isNew || !g.isChangeFor(change, about, at) {
			continue
		}
		if g.InRoster[change.ID] {
			alsoTyped += change.Vehicles
		} else {
			onlyRecorded += change.Vehicles
		}
	}
	return onlyRecorded, alsoTyped
}

func (g *aggregator) isChangeFor(change supply.Change, about topic, at time.Time) bool {
	return covers(change.Advice, at) && g.topicOf(change.Advice) == about
}

// stillToBeTyped counts the cars whose change for a moment was recorded before a time, but typed into the roster only
// after it. Those edits are copies of old changes, and no answer to new advice.
func (g *aggregator) stillToBeTyped(about topic, at, before time.Time) int {
	// A controller may edit the roster up to this long before recording the change.
	const typedAhead = 2 * time.Hour

	firstRecorded := before
	cars := 0
	for _, change := range g.Changes {
		if g.InRoster[change.ID] && change.RecordedAt.Before(before) && g.isChangeFor(change, about, at) {
			cars += change.Vehicles
			if change.RecordedAt.Before(firstRecorded) {
				firstRecorded = change.RecordedAt
			}
		}
	}
	if cars == 0 {
		return 0
	}
	typed := g.typedIntoRoster(about, at, firstRecorded.Add(-typedAhead), before)
	return min(cars, max(0, cars-typed))
}

// typedIntoRoster counts the cars that roster edits in (since, limit] released or added for a moment. The interval is
// closed at its end because a report has already seen the edits that bear its own time.
func (g *aggregator) typedIntoRoster(about topic, at, since, limit time.Time) (cars int) {
	for _, e := range g.Edits {
		touches := !e.Start.After(at) && e.End.After(at)
		isNew := !e.Initial && e.SeenAt.After(since) && !e.SeenAt.After(limit)
		if touches && isNew && g.Classes.OfCar(e.Class) == about.class {
			cars += e.Cars
		}
	}
	if about.action == fleet.StandDown {
		return -cars
	}
	return cars
}
