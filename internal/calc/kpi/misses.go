package kpi

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Miss is a job that found no car, and what the bot had advised for its time.
type Miss struct {
	Start time.Time `json:"start"`
	ID    string    `json:"id,omitempty"`
	Type  string    `json:"type"`
	Class string    `json:"class,omitempty"`
	// OnDuty and OnJobs count the cars of all fleets at its start.
	OnDuty int `json:"on_duty"`
	OnJobs int `json:"on_jobs"`
	// ReportAt is the time of the last report before it, if there was one within a day.
	ReportAt time.Time `json:"report_at,omitzero"`
	Stale    bool      `json:"stale,omitempty"`
	Advised  []Advised `json:"advised"`
	// Unadvised counts the cars that had been stood down for its time without being due.
	Unadvised int `json:"released_unadvised"`
}

// Advised is what the reports asked for some moment, and how many of those cars were changed.
type Advised struct {
	Action fleet.Action `json:"action"`
	Class  string       `json:"class,omitempty"`
	// ReportAt is the time of the first report that asked.
	ReportAt time.Time `json:"report_at"`
	Cars     int       `json:"cars"`
	Followed int       `json:"followed"`
}

// explainMiss describes the supply and the advice at the start of a job that found no car.
func (g *aggregator) explainMiss(job fleet.Job, lines []dueLine, shifts []fleet.Shift) Miss {
	miss := Miss{
		Start:  job.Start,
		ID:     job.ID,
		Type:   g.jobType(job.Type).Name,
		Class:  job.Class,
		OnDuty: g.carsOnDuty(shifts, job.Start),
		OnJobs: g.carsOnJobs(job.Start),
	}
	for _, report := range g.Reports {
		if !report.At.After(job.Start) && job.Start.Sub(report.At) < 24*time.Hour {
			miss.ReportAt, miss.Stale = report.At, report.Stale
		}
	}

	// Only cars that could have done the job have a bearing on it.
	miss.Advised = g.adviceFor(job, lines)
	for _, change := range g.Changes {
		canDoJob := g.Classes.CanDo(change.Class, job.Class)
		if change.Action == fleet.StandDown && covers(change.Advice, job.Start) && canDoJob {
			miss.Unadvised += change.Vehicles
		}
	}
	for _, advised := range miss.Advised {
		if advised.Action == fleet.StandDown {
			miss.Unadvised = max(0, miss.Unadvised-advised.Followed)
		}
	}
	return miss
}

// carsOnDuty counts the cars of all fleets at a moment. In-house drivers count only as far as there are cars for them.
func (g *aggregator) carsOnDuty(shifts []fleet.Shift, at time.Time) int {
	var inHouse, hired int
	for _, shift := range fleet.Touching(shifts, at, at.Add(time.Second)) {
		if shift.Fleet == fleet.InHouse {
			inHouse += shift.Count
		} else {
			hired += shift.Count
		}
	}
	return hired + min(inHouse, g.InHouseCars)
}

func (g *aggregator) carsOnJobs(at time.Time) (cars int) {
	started := fleet.Between(g.Jobs, at.Add(-fleet.LongestJob), at.Add(time.Second))
	for i := range started {
		if started[i].Status == fleet.Active && g.endOf(&started[i]).After(at) {
			cars++
		}
	}
	return cars
}

// adviceFor returns, oldest first, the advice for a job's start about the classes of car that could do the job.
func (g *aggregator) adviceFor(job fleet.Job, lines []dueLine) []Advised {
	advised := []Advised{}
	for about, requests := range g.requestsAt(job.Start, lines) {
		if !g.Classes.CanDo(about.class, job.Class) {
			continue
		}
		result := g.outcomeOf(about, requests, job.Start)
		advised = append(advised, Advised{
			Action:   about.action,
			Class:    about.class,
			ReportAt: requests[0].reportAt,
			Cars:     result.followed + result.ignored,
			Followed: result.followed,
		})
	}
	slices.SortFunc(advised, func(a, b Advised) int {
		return cmp.Or(a.ReportAt.Compare(b.ReportAt), cmp.Compare(a.Action, b.Action), cmp.Compare(a.Class, b.Class))
	})
	return advised
}

// Misses lists the jobs of [from, to) that found no car.
func (b *Book) Misses(from, to time.Time) []Miss {
	misses := []Miss{}
	for _, d := range b.daysIn(from, to) {
		if d.HasJobs && d.HasStatus {
			misses = append(misses, d.misses...)
		}
	}
	return misses
}
