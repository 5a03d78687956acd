package demo

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/internal/fleet"
)

// Header names the columns of the practice site's export. Guest shows that an unmapped column is never stored.
var Header = []string{
	"Job No", "Date", "Time", "Finished", "Job Type", "Status", "Booked On", "Channel", "Department",
	"Guest", "Driver", "Vehicle", "Class",
}

const (
	dateAndTime       = "2006-01-02 15:04"
	daysAheadInExport = 15
)

var statusWords = map[fleet.Status]string{
	fleet.Active:    "Confirmed",
	fleet.Cancelled: "Cancelled",
	fleet.Unserved:  "No Car",
}

// Rows returns the jobs that start in [from, to) as the booking application would show them at now:
// without those still to be booked, and without the ends of those still to finish.
func Rows(jobs []fleet.Job, from, to, now time.Time) [][]string {
	ifPast := func(t time.Time) string {
		if t.IsZero() || t.After(now) {
			return ""
		}
		return t.Format(dateAndTime)
	}
	var rows [][]string
	for i, job := range jobs {
		isInRange := !job.Start.Before(from) && job.Start.Before(to)
		if !isInRange || !isKnownAt(job, now) {
			continue
		}
		guest := fmt.Sprintf("Guest of room %d", 1000+i*37%2500)
		rows = append(rows, []string{
			job.ID, job.Start.Format(time.DateOnly), job.Start.Format("15:04"), ifPast(job.End),
			job.Type, statusWords[job.Status], ifPast(job.BookedAt), job.Channel, job.Department,
			guest, job.Driver, job.Vehicle, job.Class,
		})
	}
	return rows
}

// isKnownAt reports whether a job has been booked, or has started, by now.
func isKnownAt(job fleet.Job, now time.Time) bool {
	return !job.BookedAt.After(now) || !job.Start.After(now)
}

// bookingsCSV returns the export that the practice site would give at now, of the jobs that start at from or later.
func bookingsCSV(jobs []fleet.Job, from, now time.Time) (string, error) {
	var export strings.Builder
	err := WriteBookings(&export, Rows(jobs, from, fleet.AddDays(now, daysAheadInExport), now))
	return export.String(), err
}

// WriteBookings writes rows as the practice site exports them.
func WriteBookings(w io.Writer, rows [][]string) error {
	return csv.NewWriter(w).WriteAll(append([][]string{Header}, rows...))
}

// WriteRoster saves shifts as a workbook with real date cells.
func WriteRoster(path string, shifts []fleet.Shift) error {
	book := excelize.NewFile()
	defer book.Close()
	const sheet = "Sheet1"
	header := []string{"Driver", "Fleet", "Start", "End", "Count"}
	if slices.ContainsFunc(shifts, func(s fleet.Shift) bool { return s.Class != "" || s.Vehicle != "" }) {
		header = append(header, "Class", "Vehicle")
	}
	if err := book.SetSheetRow(sheet, "A1", &header); err != nil {
		return err
	}
	if err := book.SetColWidth(sheet, "A", "E", 18); err != nil {
		return err
	}
	for i, s := range shifts {
		row := []any{s.Driver, string(s.Fleet), s.Start, s.End, s.Count, s.Class, s.Vehicle}[:len(header)]
		if err := book.SetSheetRow(sheet, fmt.Sprintf("A%d", i+2), &row); err != nil {
			return err
		}
	}

	dateStyle, err := book.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm")})
	if err != nil {
		return err
	}
	if err := book.SetColStyle(sheet, "C:D", dateStyle); err != nil {
		return err
	}
	return book.SaveAs(path)
}
