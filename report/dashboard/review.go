package dashboard

import (
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// review is what the pages of a day, a month and a year share.
type review struct {
	heading
	Overview view.Overview
	HasJobs  bool
	Savings  *table
	Misses   *table // nil where every job had a car
	Details  []*table
	Missing  missing
}

// missing says what some figures lack: to a manager, and then to the admin.
type missing struct{ Gaps, Cures []string }

func missingOf(lacks ...kpi.Lack) missing {
	m := missing{Cures: view.Cures(lacks)}
	for _, lack := range lacks {
		m.Gaps = append(m.Gaps, view.Gap(lack))
	}
	return m
}

func (v *visit) scorecard(book *kpi.Book, now, before span) view.Scorecard {
	return view.Scorecard{
		Config: v.Config,
		Now:    view.Column{Name: now.name, Period: book.Period(now.from, now.to)},
		Before: view.Column{Name: before.name, Period: book.Period(before.from, before.to)},
	}
}

// missesShown is how many jobs with no car show without a tap.
const missesShown = 3

func (v *visit) newReview(h heading, book *kpi.Book, s view.Scorecard, overview view.Overview) review {
	r := review{heading: h, Overview: overview, HasJobs: s.Now.HasJobs}
	if r.HasJobs {
		r.Scope = words.Count(s.Now.Jobs, "job") + ". " + r.Scope
	}
	columns := []view.Column{withDays(s.Now)}
	if s.Before.HasJobs {
		columns = append(columns, withDays(s.Before))
	}
	for _, t := range view.PeriodTables(v.Config, columns...) {
		t = v.withoutEmptyColumn(t)
		t.Title, t.Head[0] = t.Head[0], "Figure"
		if t.Title == "Savings" {
			t.Title, t.Notes = "What stand-downs saved", savingsNotes(s.Now.Period)
			r.Savings = v.openTable(t)
		} else {
			r.Details = append(r.Details, v.table(t))
		}
	}
	if misses := book.Misses(s.Now.From, s.Now.To); len(misses) > 0 {
		r.Misses = v.table(view.MissesTable(misses))
		r.Misses.Title = words.Count(len(misses), "job") + " found no car"
		r.Misses.Open = len(misses) <= missesShown
	}

	r.Missing = missing{Gaps: view.Gaps(s.Now), Cures: view.Cures(kpi.Lacks(s.Now.Period))}
	for _, note := range s.Before.Notes {
		r.Missing.Gaps = append(r.Missing.Gaps, s.Before.Name+": "+note)
	}
	if r.HasJobs && !s.Before.HasJobs {
		r.Missing.Gaps = append(r.Missing.Gaps, "No bookings are stored for the period before, so nothing is compared.")
	}
	if r.Caution == "" && s.Now.CostDays > 0 && s.Now.CostDays < s.Now.Days {
		r.Caution = "Only " + words.Count(s.Now.CostDays, "day") + " of this period have full records. " +
			"The costs, and the budget beside them, are for those days."
	}
	if s.Now.LacksShifts() {
		r.Caution = strings.TrimSpace(r.Caution + " The cost is too low: " + words.Count(s.Now.UnpaidJobs, "job") +
			" had a car from a fleet that has no shifts on that day's roster.")
	}
	return r
}

// withDays says in a period's name that it has only some of its days.
func withDays(p view.Column) view.Column {
	if p.CostDays > 0 && p.IsSparse() {
		p.Name += " (" + words.Count(p.CostDays, "day") + ")"
	}
	return p
}

// withoutEmptyColumn drops the period before from a table in which it has no figure, as before the bot was in use.
func (v *visit) withoutEmptyColumn(t view.Table) view.Table {
	const before = 2
	hasFigure := func(row []string) bool { return isFigure(row[before], v.Config.Disposal.Currency) }
	if len(t.Head) <= before || slices.ContainsFunc(t.Rows, hasFigure) {
		return t
	}
	t.Head = t.Head[:before]
	for i, row := range t.Rows {
		t.Rows[i] = row[:before]
	}
	return t
}

func savingsNotes(p kpi.Period) []string {
	if p.NetSavedHours.Known() && p.NetSavedHours.Value < 0 {
		return []string{"More hours were called in than stood down. That is usual when the weekly order is lean, " +
			"and what a lean order saves shows in the cost, not here."}
	}
	return nil
}
