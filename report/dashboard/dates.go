package dashboard

import (
	"context"
	"net/url"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/history"
)

// span is the whole days of [from, to).
type span struct {
	name     string
	from, to time.Time
}

func (s span) last() time.Time { return fleet.DaysOn(s.to, -1) }

// dates writes a span as "1 to 23 Dec 2026".
func (s span) dates() string {
	first, last := s.from, s.last()
	switch {
	case first.Equal(last):
		return last.Format("Mon 2 Jan 2006")
	case first.Year() != last.Year():
		return first.Format("2 Jan 2006") + " to " + last.Format("2 Jan 2006")
	case first.Month() != last.Month():
		return first.Format("2 Jan") + " to " + last.Format("2 Jan 2006")
	}
	return first.Format("2") + " to " + last.Format("2 Jan 2006")
}

// heading opens a page about a period. The template "heading" shows it.
type heading struct {
	Title string
	// Back and On lead to the periods before and after, which Unit names. On is blank for the latest.
	Back, On, Unit string
	// Scope says which days the figures are for.
	Scope   string
	Caution string
	// Date is the period's last day.
	Date time.Time
}

// chosenDay reads the day that was asked for. Without one it is so many days ago, or the last that has jobs.
func (v *visit) chosenDay(ctx context.Context, daysAgo int) (time.Time, error) {
	usual := fleet.DaysOn(v.Now, -daysAgo)
	_, last, err := v.Store.Extent(ctx)
	if err != nil {
		return usual, err
	}
	if !last.IsZero() && last.Before(usual) {
		usual = last
	}
	day, err := v.moment("date", usual)
	return fleet.DayOf(day), err
}

// at returns the page's own address for another day.
func (v *visit) at(day time.Time) string {
	query := v.r.URL.Query()
	query.Del("done")
	query.Del(downloadField)
	query.Set("date", day.Format(time.DateOnly))
	return (&url.URL{Path: v.r.URL.Path, RawQuery: query.Encode()}).String()
}

func dayLink(day time.Time) string   { return "/day?date=" + day.Format(time.DateOnly) }
func monthLink(day time.Time) string { return "/month?date=" + day.Format(time.DateOnly) }

// book reads the days of [from, to).
func (v *visit) book(ctx context.Context, from, to time.Time) (*kpi.Book, error) {
	return v.server.history.Book(ctx, v.Store, v.Config, from, to, v.Now)
}

// newHeading is for a period that is held against another.
func (v *visit) newHeading(ctx context.Context, title string, now, before span) (heading, error) {
	caution, err := history.Caution(ctx, v.Store, now.to, v.Now)
	scope := now.dates() + ", against " + before.dates()
	return heading{Title: title, Scope: scope, Caution: caution, Date: now.last()}, err
}

// monthsOn returns the first day of the month that is so many months after t's, or before it.
func monthsOn(t time.Time, months int) time.Time {
	return fleet.DayOf(time.Date(t.Year(), t.Month()+time.Month(months), 1, 12, 0, 0, 0, t.Location()))
}

// sameDays returns the days of an earlier month that match those up to last: all of them, if last ends its month.
func sameDays(last time.Time, monthsBack int) (end time.Time) {
	first, whole := monthsOn(last, -monthsBack), monthsOn(last, 1-monthsBack)
	end = fleet.DaysOn(first, last.Day())
	if end.After(whole) || fleet.DaysOn(last, 1).Day() == 1 {
		return whole
	}
	return end
}

// chosenMonth is the month up to the day that was asked for, beside the same days of the month before.
type chosenMonth struct {
	heading
	now, before span
}

func (v *visit) chosenMonth(ctx context.Context) (chosenMonth, error) {
	last, err := v.chosenDay(ctx, 1)
	if err != nil {
		return chosenMonth{}, err
	}
	first, earlier := monthsOn(last, 0), monthsOn(last, -1)
	m := chosenMonth{
		now:    span{first.Format("January"), first, fleet.DaysOn(last, 1)},
		before: span{earlier.Format("Jan"), earlier, sameDays(last, 1)},
	}
	if m.before.to.Day() != 1 {
		m.before.name = "1–" + m.before.last().Format("2 Jan")
	}
	m.heading, err = v.newHeading(ctx, first.Format("January 2006"), m.now, m.before)
	m.Unit, m.Back, m.On = "Month", v.at(fleet.DaysOn(first, -1)), v.stepOn(monthsOn(last, 1), monthsOn(last, 2))
	return m, err
}

// stepOn returns the link to the period [from, to), as far as it is over. It is blank if none of it is.
func (v *visit) stepOn(from, to time.Time) string {
	today := fleet.DayOf(v.Now)
	if !from.Before(today) {
		return ""
	}
	if to.After(today) {
		to = today
	}
	return v.at(fleet.DaysOn(to, -1))
}

// subject names the month in a sentence.
func (m chosenMonth) subject() string {
	if m.now.to.Day() != 1 {
		return "So far, " + m.now.name
	}
	return m.now.name
}
