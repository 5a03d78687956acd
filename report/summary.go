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
	HasChart      bool
	Tables        []present.Table
	Gaps          []string
}

// RenderSummary makes the managers' email for a day.
func RenderSummary(c *config.Config, s figures.Summary) (Document, error) {
	columns := []present.Column{{Name: s.From.Format("Mon 2 Jan"), Period: s.Period}, {Name: "Month to date", Period: s.Month}}
	v := summaryView{
		frame:   frame{Site: s.Site, When: s.From.Format("Monday 2 January 2006"), Headline: service(s.Period), Colour: slate},
		Lead:    "Month to date: " + service(s.Month) + ".",
		Caution: s.Caution, HasChart: s.HasJobs, Tables: present.Periods(c, columns...), Gaps: present.Gaps(columns...),
	}
	if s.Unserved.Value > 0 || !s.HasJobs {
		v.Colour = amber
	}
	v.Subject = fmt.Sprintf("Daily summary: %s · %s, %s", v.Headline, v.Site, columns[0].Name)
	doc, err := render(c.Templates, "summary", v.Subject, v)
	var chartErr error
	if v.HasChart {
		doc.Pictures["chart.png"], chartErr = present.DayChart(s.Hours).PNG()
	}
	return doc, cmp.Or(err, chartErr)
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
