package bot_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

// The columns of demo.Rows.
const (
	idColumn, dateColumn, timeColumn, endColumn = 0, 1, 2, 3
	typeColumn, statusColumn, bookedColumn      = 4, 5, 6
	departmentColumn                            = 8
)

// hotel is a site of some size, whose exports are made afresh for each run.
type hotel struct {
	*site
	shifts []fleet.Shift
}

// exports is what the two sources give at a time.
type exports struct {
	at     time.Time
	rows   [][]string
	shifts []fleet.Shift
}

type hotelKind struct {
	jobsADay            int
	hasIDs, hasBookedAt bool
}

func (k hotelKind) String() string {
	return fmt.Sprintf("%d jobs, ids %v, booking times %v", k.jobsADay, k.hasIDs, k.hasBookedAt)
}

// newHotel has five weeks of history imported, jobs for some days ahead, and cars to spare at all hours.
func newHotel(t testing.TB, kind hotelKind, days int, seed uint64) *hotel {
	h := &hotel{site: newSite(t, "")}
	h.config.Roster.File += ".csv"
	if !kind.hasIDs {
		h.config.Bookings.Columns["id"] = []string{}
	}
	if !kind.hasBookedAt {
		h.config.Bookings.Columns["booked_at"] = []string{}
	}
	h.jobs = nil
	const demoJobsADay = 296
	for part := 0; part*demoJobsADay < kind.jobsADay; part++ {
		every := max(1, demoJobsADay/kind.jobsADay+1)
		for i, job := range demo.Jobs(h.start.AddDate(0, 0, -35), h.start.AddDate(0, 0, days+5), h.config.Types(),
			100*seed+uint64(part)) {
			if job.ID += "-" + strconv.Itoa(part); i%every == 0 {
				h.jobs = append(h.jobs, job)
			}
		}
	}
	slices.SortStableFunc(h.jobs, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })

	for day := -3; day < days+5; day++ {
		midnight := fleet.DayOf(h.start).AddDate(0, 0, day)
		h.shifts = append(h.shifts, fleet.Shift{Fleet: fleet.Base, Start: midnight, End: midnight.AddDate(0, 0, 1),
			Count: 2 + kind.jobsADay/50})
		for hour := 0; hour < 24; hour += 3 {
			start, cars := midnight.Add(time.Duration(hour)*time.Hour), 8+kind.jobsADay*(6+hour/2+(day+3)%3)/70
			h.shifts = append(h.shifts,
				fleet.Shift{Fleet: fleet.Disposal, Start: start, End: start.Add(3 * time.Hour), Count: cars})
		}
	}
	h.export(h.rows(-2))
	_, err := bot.Import(t.Context(), h.config, bot.ImportOptions{})
	Must(t, err)
	return h
}

// whole returns the true exports of an hour, which run from two days back to four days on.
func (h *hotel) whole(hour int) exports {
	at := h.hour(hour)
	from, to := fleet.AddDays(fleet.DayOf(at), -2), fleet.AddDays(fleet.DayOf(at), 4)
	return exports{at: at, rows: demo.Rows(fleet.Between(h.jobs, from, to), from, to, at),
		shifts: fleet.Touching(h.shifts, from, to)}
}

func (h *hotel) write(e exports) {
	h.export(e.rows)
	rows := [][]string{{"fleet", "start", "end", "count"}}
	for _, s := range e.shifts {
		rows = append(rows, []string{string(s.Fleet), s.Start.Format(time.DateTime), s.End.Format(time.DateTime),
			strconv.Itoa(s.Count)})
	}
	f, err := os.Create(h.config.Roster.File)
	Must(h.t, err)
	Must(h.t, csv.NewWriter(f).WriteAll(rows))
	Must(h.t, f.Close())
}

// report makes a dry run on some exports.
func (h *hotel) report(e exports) *report.Status {
	h.write(e)
	status, _ := h.bot.Run(h.t.Context(), h.config, bot.RunOptions{At: e.at, DryRun: true})
	return status
}

// send makes a real run on some exports.
func (h *hotel) send(e exports) *report.Status {
	h.write(e)
	status, _ := h.bot.Run(h.t.Context(), h.config, bot.RunOptions{At: e.at})
	return status
}

// snapshot returns a function that puts the database back as it is now.
func (h *hotel) snapshot() (restore func()) {
	data, err := os.ReadFile(h.database())
	Must(h.t, err)
	return func() { Must(h.t, os.WriteFile(h.database(), data, 0o600)) }
}

func (e exports) startOf(row []string) time.Time {
	start, _ := time.ParseInLocation("2006-01-0215:04", row[dateColumn]+row[timeColumn], e.at.Location())
	return start
}

// drop removes the rows that lost picks.
func (e *exports) drop(lost func(row []string) bool) { e.rows = slices.DeleteFunc(e.rows, lost) }

// between picks the rows that start in [from, to).
func (e exports) between(from, to time.Time) func(row []string) bool {
	return func(row []string) bool { return !e.startOf(row).Before(from) && e.startOf(row).Before(to) }
}

// move changes a row's start and end.
func (e exports) move(row []string, by time.Duration) {
	start := e.startOf(row).Add(by)
	row[dateColumn], row[timeColumn] = start.Format(time.DateOnly), start.Format("15:04")
	moveCell(&row[endColumn], by)
}

func moveCell(cell *string, by time.Duration) {
	const layout = "2006-01-02 15:04"
	if t, err := time.Parse(layout, *cell); err == nil {
		*cell = t.Add(by).Format(layout)
	}
}

func released(status *report.Status, h fleet.Hour) (cars int) {
	for _, a := range status.Advice {
		if a.Action == fleet.StandDown && a.Touches(h) {
			cars += a.Vehicles
		}
	}
	return cars
}
