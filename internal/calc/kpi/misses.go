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

func (t *totaller) explain(job fleet.Job, lines []dueLine, shifts []fleet.Shift) Miss {
	at := job.Start
	m := Miss{Start: at, ID: job.ID, Type: t.jobType(job.Type).Name, Class: job.Class, Advised: []Advised{}}
	for _, r := range t.Reports {
		if !r.At.After(at) && at.Sub(r.At) < 24*time.Hour {
			m.ReportAt, m.Stale = r.At, r.Stale
		}
	}
	inHouse := 0
	for _, s := range fleet.Touching(shifts, at, at.Add(time.Second)) {
		if s.Fleet == fleet.InHouse {
			inHouse += s.Count
		} else {
			m.OnDuty += s.Count
		}
	}
	m.OnDuty += min(inHouse, t.InHouseCars)
	begun := fleet.Between(t.Jobs, at.Add(-fleet.LongestJob), at.Add(time.Second))
	for i := range begun {
		if begun[i].Status == fleet.Active && t.endOf(&begun[i]).After(at) {
			m.OnJobs++
		}
	}

	// Only cars that could have done the job have a bearing on it.
	for _, c := range t.Changes {
		if c.Action == fleet.StandDown && covers(c.Advice, at) && t.Classes.CanDo(c.Class, job.Class) {
			m.Unadvised += c.Vehicles
		}
	}
	for about, requests := range t.requestsAt(at, lines) {
		if !t.Classes.CanDo(about.class, job.Class) {
			continue
		}
		o := t.outcomeOf(about, requests, at)
		m.Advised = append(m.Advised, Advised{about.action, about.class, requests[0].reportAt, o.followed + o.ignored, o.followed})
		if about.action == fleet.StandDown {
			m.Unadvised = max(0, m.Unadvised-o.followed)
		}
	}
	slices.SortFunc(m.Advised, func(a, b Advised) int {
		return cmp.Or(a.ReportAt.Compare(b.ReportAt), cmp.Compare(a.Action, b.Action), cmp.Compare(a.Class, b.Class))
	})
	return m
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
