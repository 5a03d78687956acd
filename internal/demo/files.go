package demo

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/internal/fleet"
)

// Header names the columns of the practice site's export. Guest is there to be left behind.
var Header = []string{
	"Job No", "Date", "Time", "Finished", "Job Type", "Status", "Booked On", "Channel", "Department",
	"Guest", "Driver", "Vehicle", "Class",
}

// Rows returns the jobs that start in [from, to) as the booking application would show them at now:
// without those still to be booked, and without the ends of those still to finish.
func Rows(jobs []fleet.Job, from, to, now time.Time) [][]string {
	until := func(t time.Time) string {
		if t.IsZero() || t.After(now) {
			return ""
		}
		return t.Format("2006-01-02 15:04")
	}
	statuses := map[fleet.Status]string{fleet.Active: "Confirmed", fleet.Cancelled: "Cancelled", fleet.Unserved: "No Car"}
	var rows [][]string
	for i, job := range jobs {
		if job.Start.Before(from) || !job.Start.Before(to) || job.BookedAt.After(now) && job.Start.After(now) {
			continue
		}
		rows = append(rows, []string{
			job.ID, job.Start.Format("2006-01-02"), job.Start.Format("15:04"), until(job.End), job.Type, statuses[job.Status],
			until(job.BookedAt), job.Channel, job.Department, fmt.Sprintf("Guest of room %d", 1000+i*37%2500), job.Driver, job.Vehicle,
			job.Class,
		})
	}
	return rows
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
	err := cmp.Or(book.SetSheetRow(sheet, "A1", &header), book.SetColWidth(sheet, "A", "E", 18))
	for i, s := range shifts {
		row := []any{s.Driver, string(s.Fleet), s.Start, s.End, s.Count, s.Class, s.Vehicle}[:len(header)]
		err = cmp.Or(err, book.SetSheetRow(sheet, fmt.Sprintf("A%d", i+2), &row))
	}
	format := "yyyy-mm-dd hh:mm"
	style, styleErr := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
	if err := cmp.Or(err, styleErr, book.SetColStyle(sheet, "C:D", style)); err != nil {
		return err
	}
	return book.SaveAs(path)
}
