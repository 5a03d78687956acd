package dashboard

import (
	"context"
	"net/url"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/history"
)

// dateRange is the whole days of [from, to).
type dateRange struct {
	name     string
	from, to time.Time
}

func (s dateRange) last() time.Time { return fleet.DaysOn(s.to, -1) }

// dates writes the range as briefly as it can, as in "1 to 23 Dec 2026". A single day has its weekday.
func (s dateRange) dates() string {
	first, last := s.from, s.last()
	switch {
	case first.Equal(last):
		return last.Format("Mon 2 Jan 2006")
	case first.Year() == last.Year() && first.Month() == last.Month():
		return first.Format("2") + " to " + last.Format("2 Jan 2006")
	}
	return formatDays(first, last)
}

// formatDays writes the days from first to last, as in "1 Dec to 23 Dec 2026".
func formatDays(first, last time.Time) string {
	switch {
	case first.Equal(last):
		return last.Format("2 Jan 2006")
	case first.Year() == last.Year():
		return first.Format("2 Jan") + " to " + last.Format("2 Jan 2006")
	}
	return first.Format("2 Jan 2006") + " to " + last.Format("2 Jan 2006")
}

// dailyPeriods returns the figures of each day of a range.
func dailyPeriods(book *kpi.Book, days dateRange) (periods []period) {
	for day := days.from; day.Before(days.to); day = fleet.DaysOn(day, 1) {
		periods = append(periods, book.Period(day, fleet.DaysOn(day, 1)))
	}
	return periods
}

type period = kpi.Period

func periodStart(p period) time.Time { return p.From }

// heading is the top of a page about a period. The template "heading" shows it.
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

func (h *heading) setLinks(unit, back, on string) {
	h.Unit = unit
	h.Back, h.On = back, on
}

// chosenDay reads the day that was asked for. The default is so many days ago, or the last day that has jobs if that is
// earlier.
func (v *visit) chosenDay(ctx context.Context, daysAgo int) (time.Time, error) {
	usual := fleet.DaysOn(v.Now, -daysAgo)
	_, last, err := v.Store.Bookings.Extent(ctx)
	if err != nil {
		return usual, err
	}
	if !last.IsZero() && last.Before(usual) {
		usual = last
	}
	day, err := v.timeField("date", usual)
	return fleet.DayOf(day), err
}

// urlForDay returns the page's own address for another day.
func (v *visit) urlForDay(day time.Time) string {
	query := v.r.URL.Query()
	query.Del("done")
	query.Del(downloadField)
	query.Set("date", day.Format(time.DateOnly))
	return (&url.URL{Path: v.r.URL.Path, RawQuery: query.Encode()}).String()
}

func dayLink(day time.Time) string   { return "/day?date=" + day.Format(time.DateOnly) }
func monthLink(day time.Time) string { return "/month?date=" + day.Format(time.DateOnly) }

// loadBook returns the records from which the figures of [from, to) are worked out.
func (v *visit) loadBook(ctx context.Context, from, to time.Time) (*kpi.Book, error) {
	return v.server.history.Book(ctx, v.Store, v.Config, from, to, v.Now)
}

// newHeading returns the heading of a page that compares a period with an earlier one.
func (v *visit) newHeading(ctx context.Context, title string, now, before dateRange) (heading, error) {
	caution, err := history.Caution(ctx, v.Store, now.to, v.Now)
	if err != nil {
		return heading{}, err
	}
	scope := now.dates() + ", against " + before.dates()
	return heading{Title: title, Scope: scope, Caution: caution, Date: now.last()}, nil
}

// monthStart returns the first day of the month that is so many months after t's, or before it if that is negative.
func monthStart(t time.Time, months int) time.Time {
	// It goes by noon, since daylight saving skips midnight in some zones.
	return fleet.DayOf(time.Date(t.Year(), t.Month()+time.Month(months), 1, 12, 0, 0, 0, t.Location()))
}

func yearStart(t time.Time) time.Time { return monthStart(t, 1-int(t.Month())) }

// endOfSameDays returns where an earlier month must be cut to compare with the days of last's month up to last.
// If last ends its month, the earlier month is whole too.
func endOfSameDays(last time.Time, monthsBack int) time.Time {
	end := fleet.DaysOn(monthStart(last, -monthsBack), last.Day())
	endOfMonth := monthStart(last, 1-monthsBack)
	endsItsMonth := fleet.DaysOn(last, 1).Day() == 1
	if endsItsMonth || end.After(endOfMonth) {
		return endOfMonth
	}
	return end
}

// chosenMonth is the month up to the day that was asked for, beside the same days of the month before.
type chosenMonth struct {
	heading
	now, before dateRange
}

func (v *visit) chosenMonth(ctx context.Context) (chosenMonth, error) {
	last, err := v.chosenDay(ctx, 1)
	if err != nil {
		return chosenMonth{}, err
	}
	first, earlier := monthStart(last, 0), monthStart(last, -1)
	m := chosenMonth{
		now:    dateRange{first.Format("January"), first, fleet.DaysOn(last, 1)},
		before: dateRange{earlier.Format("Jan"), earlier, endOfSameDays(last, 1)},
	}
	if m.before.to.Day() != 1 {
		m.before.name = "1–" + m.before.last().Format("2 Jan")
	}
	m.heading, err = v.newHeading(ctx, first.Format("January 2006"), m.now, m.before)
	if err != nil {
		return chosenMonth{}, err
	}
	m.setLinks("Month", v.urlForDay(fleet.DaysOn(first, -1)), v.urlForPeriod(monthStart(last, 1), monthStart(last, 2)))
	return m, nil
}

// urlForPeriod returns the page's own address for [from, to), as far as that is over. It is blank if none of it is.
func (v *visit) urlForPeriod(from, to time.Time) string {
	today := fleet.DayOf(v.Now)
	if !from.Before(today) {
		return ""
	}
	if to.After(today) {
		to = today
	}
	return v.urlForDay(fleet.DaysOn(to, -1))
}

// subject names the month in a sentence.
func (m chosenMonth) subject() string {
	if m.now.to.Day() != 1 {
		return "So far, " + m.now.name
	}
	return m.now.name
}
