package report

import (
	"fmt"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// summaryView is what the templates summary.html and summary.txt see.
type summaryView struct {
	frame
	Lead, Caution string
	Overview      view.Overview
	Misses        []missedJob
	// MoreMisses counts those that are not listed.
	MoreMisses int
	HasChart   bool
	// Tables has every figure. Chief is the same, or only the savings and costs if Link leads to the rest.
	Tables, Chief []view.Table
	Gaps          []string
	Link          *summaryLink
}

type missedJob struct{ Job, Advice string }

type summaryLink struct{ Text, URL string }

// RenderSummary makes the managers' email for a day.
func RenderSummary(c *config.Config, s kpi.Summary) (Document, error) {
	v := newSummaryView(c, s)
	// A site's own template may fail and still leave a usable document, which then needs its chart.
	doc, templateErr := render(c.Templates, "summary", v.Subject, v)
	var chartErr error
	if v.HasChart {
		doc.Pictures["chart.png"], chartErr = view.DayChart(s.Hours).PNG()
	}
	if templateErr != nil {
		return doc, templateErr
	}
	return doc, chartErr
}

func newSummaryView(c *config.Config, s kpi.Summary) summaryView {
	day := view.Column{Name: s.From.Format("Mon 2 Jan"), Period: s.Period}
	month := view.Column{Name: "Month to date", Period: s.Month}
	weekBefore := view.Column{Name: s.WeekBefore.From.Format("2 Jan"), Period: s.WeekBefore}
	v := summaryView{
		frame: frame{
			Site: s.Site, When: s.From.Format("Monday 2 January 2006"),
			Headline: describeJobs(s.Period), Colour: slate,
		},
		Lead:     "Month to date: " + describeJobs(s.Month) + ".",
		Overview: view.Scorecard{Config: c, Now: day, Before: weekBefore}.Overview("The day"),
		Caution:  s.Caution, HasChart: s.HasJobs,
		Tables: view.PeriodTables(c, day, month), Gaps: view.Gaps(day, month),
	}
	if s.Unserved.Value > 0 || !s.HasJobs {
		v.Colour = amber
	}
	v.listMisses(s.Misses)
	v.Chief = v.Tables
	if c.Serve.URL != "" {
		v.Chief = []view.Table{view.SavingsTable(c, day, month), view.CostsTable(c, day, month)}
		v.Link = &summaryLink{"Open the day on the dashboard", c.Serve.URL + "/day?date=" + s.Date}
	}
	v.Subject = fmt.Sprintf("Daily summary: %s · %s, %s", v.Headline, v.Site, day.Name)
	return v
}

func (v *summaryView) listMisses(misses []kpi.Miss) {
	const mostListed = 10
	listed := misses[:min(len(misses), mostListed)]
	for _, m := range listed {
		v.Misses = append(v.Misses, missedJob{m.Start.Format("15:04") + ", " + view.MissedJob(m), view.MissAdvice(m)})
	}
	v.MoreMisses = len(misses) - len(listed)
}

// describeJobs says how many jobs a period had, and how many of them found no car.
func describeJobs(p kpi.Period) string {
	switch jobs := words.Count(p.Jobs, "job"); {
	case !p.HasJobs:
		return "No bookings are stored"
	case p.Unserved.Lacks != nil || p.Jobs == 0:
		return jobs
	case p.Unserved.Value == 0:
		return jobs + ", none without a car"
	default:
		return fmt.Sprintf("%s, %s without a car", jobs, view.Figure(p.Unserved, 0))
	}
}
