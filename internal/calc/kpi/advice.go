package kpi

import (
	"time"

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

func (a *adviceTotals) add(other adviceTotals) {
	a.reports += other.reports
	a.followed += other.followed
	a.notReleased += other.notReleased
	a.notCalledIn += other.notCalledIn
	a.forgoneSaving += other.forgoneSaving
}

// topic is one kind of change to one class of car.
type topic struct {
	action fleet.Action
	class  string
}

func (t *totaller) topicOf(a fleet.Advice) topic { return topic{a.Action, t.Classes.OfCar(a.Class)} }

// request is what one report asked on a topic, for some moment.
type request struct {
	reportAt time.Time
	cars     int
	// worth is what an hour of all those cars saves after fees, in car-hours.
	worth float64
}

// outcome is what became of the requests on a topic, at some moment.
type outcome struct {
	followed, ignored int
	// worth is that of the cars that were ignored.
	worth float64
}

// dueLine is a line of advice, and the time of its report.
type dueLine struct {
	fleet.Advice
	reportAt time.Time
}

// addAdvice goes through a day by quarters of an hour, up to now, and lists its jobs that found no car.
func (t *totaller) addAdvice(d *Day, shifts []fleet.Shift) {
	var lines []dueLine
	for i, r := range t.Reports {
		if i+1 < len(t.Reports) && t.Reports[i+1].At.Equal(r.At) {
			continue // it was made again
		}
		if !r.At.Before(d.start) && r.At.Before(d.end) {
			d.advice.reports++
		}
		for _, line := range r.Due {
			if line.From.Before(d.end) && line.Until.After(d.start) {
				lines = append(lines, dueLine{line, r.At})
			}
		}
	}
	hours := fleet.Quarter.Hours()
	for at := d.start.Add(fleet.Quarter / 2); at.Before(d.end) && at.Before(t.Now); at = at.Add(fleet.Quarter) {
		for about, requests := range t.requestsAt(at, lines) {
			o := t.outcomeOf(about, requests, at)
			d.advice.followed += hours * float64(o.followed)
			if about.action == fleet.StandDown {
				d.advice.notReleased += hours * float64(o.ignored)
				d.advice.forgoneSaving += hours * o.worth
			} else {
				d.advice.notCalledIn += hours * float64(o.ignored)
			}
		}
	}
	for _, job := range fleet.Between(t.Jobs, d.start, d.end) {
		if job.Status == fleet.Unserved {
			d.misses = append(d.misses, t.explain(job, lines, shifts))
		}
	}
}

// requestsAt returns, oldest first, what the reports asked for a moment.
func (t *totaller) requestsAt(at time.Time, lines []dueLine) map[topic][]request {
	requests := map[topic][]request{}
	for _, line := range lines {
		if !covers(line.Advice, at) {
			continue
		}
		about := t.topicOf(line.Advice)
		list := requests[about]
		if len(list) == 0 || !list[len(list)-1].reportAt.Equal(line.reportAt) {
			list = append(list, request{reportAt: line.reportAt})
		}
		last := &list[len(list)-1]
		last.cars += line.Vehicles
		last.worth -= t.Rules.Cost(line.Advice) / line.Until.Sub(line.From).Hours()
		requests[about] = list
	}
	return requests
}

func covers(a fleet.Advice, at time.Time) bool { return !a.From.After(at) && a.Until.After(at) }

// outcomeOf counts each car once, however many reports asked for it. Number the changed cars in the order in which they
// were changed. A report asks for the next numbers after those that had been changed by its time. If one asks for 4 cars
// and gets 1, and the next asks for 3 and gets none, both have asked for numbers 2 to 4: 1 was followed, and 3 ignored.
func (t *totaller) outcomeOf(about topic, requests []request, at time.Time) (o outcome) {
	since := requests[0].reportAt
	copies := t.stillToBeTyped(about, at, since)
	changedBefore := func(limit time.Time) int {
		onlyRecorded, alsoTyped := t.recorded(about, at, since, limit)
		return onlyRecorded + max(alsoTyped, t.typedIntoRoster(about, at, since, limit)-copies)
	}
	changed := changedBefore(at.Add(AdviceReach))
	counted := 0
	for _, r := range requests {
		first := changedBefore(r.reportAt)
		filled := min(max(changed-first, 0), r.cars)
		if filled > 0 {
			o.followed += max(0, first+filled-max(first, counted))
			counted = max(counted, first+filled)
		}
		if ignored := r.cars - filled; ignored > o.ignored {
			o.ignored, o.worth = ignored, max(0, r.worth)*float64(ignored)/float64(r.cars)
		}
	}
	return o
}

// recorded counts the cars of a moment whose change was recorded in [since, limit), by whether the roster shows it too.
func (t *totaller) recorded(about topic, at, since, limit time.Time) (onlyRecorded, alsoTyped int) {
	for _, c := range t.Changes {
		isNew := !c.RecordedAt.Before(since) && c.RecordedAt.Before(limit)
		switch {
		case !isNew || !covers(c.Advice, at) || t.topicOf(c.Advice) != about:
		case t.InRoster[c.ID]:
			alsoTyped += c.Vehicles
		default:
			onlyRecorded += c.Vehicles
		}
	}
	return onlyRecorded, alsoTyped
}

// stillToBeTyped counts the cars of a moment whose change was recorded before a time, and reached the roster only after it.
func (t *totaller) stillToBeTyped(about topic, at, before time.Time) int {
	const typedAhead = 2 * time.Hour // since the roster may be edited first
	first, cars := before, 0
	for _, c := range t.Changes {
		if t.InRoster[c.ID] && c.RecordedAt.Before(before) && covers(c.Advice, at) && t.topicOf(c.Advice) == about {
			cars += c.Vehicles
			if c.RecordedAt.Before(first) {
				first = c.RecordedAt
			}
		}
	}
	if cars == 0 {
		return 0
	}
	return min(cars, max(0, cars-t.typedIntoRoster(about, at, first.Add(-typedAhead), before)))
}

// typedIntoRoster counts the cars of a moment that the roster was edited to release or add, in (since, limit].
// A report has seen the edits of its own time.
func (t *totaller) typedIntoRoster(about topic, at, since, limit time.Time) (cars int) {
	for _, e := range t.Edits {
		touches := !e.Start.After(at) && e.End.After(at)
		isNew := !e.Initial && e.SeenAt.After(since) && !e.SeenAt.After(limit)
		if touches && isNew && t.Classes.OfCar(e.Class) == about.class {
			cars += e.Cars
		}
	}
	if about.action == fleet.StandDown {
		return -cars
	}
	return cars
}
