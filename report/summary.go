package report

import (
	"cmp"
	"fmt"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/figures"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/words"
)

type summaryView struct {
	frame
	Lead, Caution string
	Overview      present.Overview
	Misses        []missedJob
	// MoreMisses counts those that are not listed.
	MoreMisses int
	HasChart   bool
	// Tables has every figure, and Chief the tables that an email needs beside its Link, if it has one.
	Tables, Chief []present.Table
	Gaps          []string
	Link          *summaryLink
}

type missedJob struct{ Job, Advice string }

type summaryLink struct{ Text, URL string }

// RenderSummary makes the managers' email for a day.
func RenderSummary(c *config.Config, s figures.Summary) (Document, error) {
	day := present.Column{Name: s.From.Format("Mon 2 Jan"), Period: s.Period}
	month := present.Column{Name: "Month to date", Period: s.Month}
	weekBefore := present.Column{Name: s.WeekBefore.From.Format("2 Jan"), Period: s.WeekBefore}
	v := summaryView{
		frame:    frame{Site: s.Site, When: s.From.Format("Monday 2 January 2006"), Headline: service(s.Period), Colour: slate},
		Lead:     "Month to date: " + service(s.Month) + ".",
		Overview: present.Scorecard{Config: c, Now: day, Before: weekBefore}.Overview("The day"),
		Caution:  s.Caution, HasChart: s.HasJobs,
		Tables: present.Periods(c, day, month), Gaps: present.Gaps(day, month),
	}
	if s.Unserved.Value > 0 || !s.HasJobs {
		v.Colour = amber
	}
	v.listMisses(s.Misses)
	v.Chief = v.Tables
	if c.Serve.URL != "" {
		v.Chief = []present.Table{present.Savings(c, day, month), present.Costs(c, day, month)}
		v.Link = &summaryLink{"Open the day on the dashboard", c.Serve.URL + "/day?date=" + s.Date}
	}
	v.Subject = fmt.Sprintf("Daily summary: %s · %s, %s", v.Headline, v.Site, day.Name)
	doc, err := render(c.Templates, "summary", v.Subject, v)
	var chartErr error
	if v.HasChart {
		doc.Pictures["chart.png"], chartErr = present.DayChart(s.Hours).PNG()
	}
	return doc, cmp.Or(err, chartErr)
}

func (v *summaryView) listMisses(misses []figures.Miss) {
	const mostListed = 10
	listed := misses[:min(len(misses), mostListed)]
	for _, m := range listed {
		v.Misses = append(v.Misses, missedJob{m.Start.Format("15:04") + ", " + present.MissedJob(m), present.MissAdvice(m)})
	}
	v.MoreMisses = len(misses) - len(listed)
}

func service(p figures.Period) string {
	switch jobs := words.Count(p.Jobs, "job"); {
	case !p.HasJobs:
		return "No bookings are stored"
	case p.Unserved.Lacks != nil || p.Jobs == 0:
		return jobs
	case p.Unserved.Value == 0:
		return jobs + ", none without a car"
	default:
		return fmt.Sprintf("%s, %s without a car", jobs, present.Figure(p.Unserved, 0))
	}
}
