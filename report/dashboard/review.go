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
	Savings  *pageTable
	Misses   *pageTable // nil where every job had a car
	Details  []*pageTable
	Missing  missingData
}

// missingData says what some figures lack. The gaps are for a manager, and the cures for the admin.
type missingData struct{ Gaps, Cures []string }

func missingOf(lacks ...kpi.Lack) missingData {
	m := missingData{Cures: view.Cures(lacks)}
	for _, lack := range lacks {
		m.Gaps = append(m.Gaps, view.Gap(lack))
	}
	return m
}

func (v *visit) scorecard(book *kpi.Book, now, before dateRange) view.Scorecard {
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
	r.addTables(v, s)
	if misses := book.Misses(s.Now.From, s.Now.To); len(misses) > 0 {
		r.Misses = v.addTable(view.MissesTable(misses))
		r.Misses.Title = words.Count(len(misses), "job") + " found no car"
		r.Misses.Open = len(misses) <= missesShown
	}
	r.Missing = missingFrom(s)
	r.addCostCautions(s.Now.Period)
	return r
}

// addTables sets the figures of the two periods side by side. Only the savings show without a tap.
func (r *review) addTables(v *visit, s view.Scorecard) {
	columns := []view.Column{withDays(s.Now)}
	if s.Before.HasJobs {
		columns = append(columns, withDays(s.Before))
	}
	for _, t := range view.PeriodTables(v.Config, columns...) {
		t = v.withoutEmptyColumn(t)
		topic := t.Head[0]
		t.Head[0] = "Figure"
		if topic == "Savings" {
			t.Title = "What stand-downs saved"
			t.Notes = savingsNotes(s.Now.Period)
			r.Savings = v.addOpenTable(t)
		} else {
			t.Title = topic
			r.Details = append(r.Details, v.addTable(t))
		}
	}
}

func missingFrom(s view.Scorecard) missingData {
	m := missingData{Gaps: view.Gaps(s.Now), Cures: view.Cures(kpi.Lacks(s.Now.Period))}
	for _, note := range s.Before.Notes {
		m.Gaps = append(m.Gaps, s.Before.Name+": "+note)
	}
	if s.Now.HasJobs && !s.Before.HasJobs {
		m.Gaps = append(m.Gaps, "No bookings are stored for the period before, so nothing is compared.")
	}
	return m
}

func (r *review) addCostCautions(p period) {
	if r.Caution == "" && p.CostDays > 0 && p.CostDays < p.Days {
		r.Caution = "Only " + words.Count(p.CostDays, "day") + " of this period have full records. " +
			"The costs, and the budget beside them, are for those days."
	}
	if p.LacksShifts() {
		r.Caution = strings.TrimSpace(r.Caution + " The cost is too low: " + words.Count(p.UnpaidJobs, "job") +
			" had a car from a fleet that has no shifts on that day's roster.")
	}
}

// withDays adds the number of days to the name of a period that has records for only a few of them.
func withDays(p view.Column) view.Column {
	if p.CostDays > 0 && p.IsSparse() {
		p.Name += " (" + words.Count(p.CostDays, "day") + ")"
	}
	return p
}

// withoutEmptyColumn drops the period before from a table in which it has no figure, as before the bot was in use.
func (v *visit) withoutEmptyColumn(t view.Table) view.Table {
	const before = 2 // the column's index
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
