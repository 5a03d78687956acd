package report

import (
	"cmp"
	"fmt"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

type summaryView struct {
	frame
	Lead, Caution string
	Overview      view.Overview
	Misses        []missedJob
	// MoreMisses counts those that are not listed.
	MoreMisses int
	HasChart   bool
	// Tables has every figure, and Chief the tables that an email needs beside its Link, if it has one.
	Tables, Chief []view.Table
	Gaps          []string
	Link          *summaryLink
}

type missedJob struct{ Job, Advice string }

type summaryLink struct{ Text, URL string }

// RenderSummary makes the managers' email for a day.
func RenderSummary(c *config.Config, s kpi.Summary) (Document, error) {
	day := view.Column{Name: s.From.Format("Mon 2 Jan"), Period: s.Period}
	month := view.Column{Name: "Month to date", Period: s.Month}
	weekBefore := view.Column{Name: s.WeekBefore.From.Format("2 Jan"), Period: s.WeekBefore}
	v := summaryView{
		frame:    frame{Site: s.Site, When: s.From.Format("Monday 2 January 2006"), Headline: service(s.Period), Colour: slate},
		Lead:     "Month to date: " + service(s.Month) + ".",
		Overview: view.Scorecard{Config: c, Now: day, Before: weekBefore}.Overview("The day"),
		Caution:  s.Caution, HasChart: s.HasJobs,
		Tables: view.Periods(c, day, month), Gaps: view.Gaps(day, month),
	}
	if s.Unserved.Value > 0 || !s.HasJobs {
		v.Colour = amber
	}
	v.listMisses(s.Misses)
	v.Chief = v.Tables
	if c.Serve.URL != "" {
		v.Chief = []view.Table{view.Savings(c, day, month), view.Costs(c, day, month)}
		v.Link = &summaryLink{"Open the day on the dashboard", c.Serve.URL + "/day?date=" + s.Date}
	}
	v.Subject = fmt.Sprintf("Daily summary: %s · %s, %s", v.Headline, v.Site, day.Name)
	doc, err := render(c.Templates, "summary", v.Subject, v)
	var chartErr error
	if v.HasChart {
		doc.Pictures["chart.png"], chartErr = view.DayChart(s.Hours).PNG()
	}
	return doc, cmp.Or(err, chartErr)
}

func (v *summaryView) listMisses(misses []kpi.Miss) {
	const mostListed = 10
	listed := misses[:min(len(misses), mostListed)]
	for _, m := range listed {
		v.Misses = append(v.Misses, missedJob{m.Start.Format("15:04") + ", " + view.MissedJob(m), view.MissAdvice(m)})
	}
	v.MoreMisses = len(misses) - len(listed)
}

func service(p kpi.Period) string {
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
