package ingest_test

import (
	"fmt"
	"html"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/xlsxtest"
)

func pick[T any](t *rapid.T, what string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(t, what)
}

func maybe(t *rapid.T, what string) bool { return rapid.Bool().Draw(t, what) }

// textOf writes a cell for a format that has only text.
func textOf(cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case time.Time:
		return strings.TrimSuffix(v.Format("2006-01-02 15:04"), " 00:00")
	case time.Duration:
		return time.Time{}.Add(v).Format("15:04")
	}
	return fmt.Sprint(cell)
}

func asCSV(rows [][]any) string {
	var texts [][]string
	for _, row := range rows {
		line := []string{""}
		for i, cell := range row {
			line = append(line[:i], textOf(cell))
		}
		texts = append(texts, line)
	}
	return table.FromRows("", texts).Data
}

// save writes sheets as a workbook, an archive, or one file with a table under another.
func save(t *rapid.T, sheets []xlsxtest.Sheet, mayStack bool) string {
	ways := []string{"workbook", "archive"}
	if mayStack {
		ways = append(ways, "CSV", "HTML")
	}
	var files []string
	var text strings.Builder
	switch pick(t, "format", ways...) {
	case "workbook":
		if maybe(t, "a sheet of notes") {
			sheets = append(sheets,
				xlsxtest.Sheet{Name: "About", Rows: xlsxtest.Cells("Harbour Hotel", "Printed:|2026-03-01 10:00")})
		}
		return xlsxtest.Workbook(sheets...)
	case "archive":
		for _, sheet := range sheets {
			files = append(files, sheet.Name+".csv", asCSV(sheet.Rows))
		}
		return xlsxtest.Zip(files...)
	case "CSV":
		for _, sheet := range sheets {
			text.WriteString(asCSV(sheet.Rows) + "\n")
		}
	default:
		text.WriteString("<table>")
		for _, sheet := range sheets {
			for _, row := range sheet.Rows {
				text.WriteString("<tr><td>")
				for _, cell := range row {
					text.WriteString(html.EscapeString(textOf(cell)) + "<td>")
				}
			}
		}
		text.WriteString("</table>")
	}
	return text.String()
}

// booking is one row's worth of known jobs.
type booking struct {
	id            string
	start, back   time.Time
	hours, cars   int
	isCancelled   bool
	rowForEachCar bool
}

func (b booking) jobs() (jobs []string) {
	for range b.cars {
		job := fleet.Job{Start: b.start}
		if b.hours > 0 {
			job.End = b.start.Add(time.Duration(b.hours) * time.Hour)
		}
		if b.isCancelled {
			job.Status = fleet.Cancelled
		}
		jobs = append(jobs, describeJobs([]fleet.Job{job}))
		if job.Start, job.End = b.back, (time.Time{}); !b.back.IsZero() {
			jobs = append(jobs, describeJobs([]fleet.Job{job}))
		}
	}
	return jobs
}

// timeWriters give a moment's date and its time of day.
var timeWriters = map[string]func(time.Time) (date, clock any){
	"native":   func(t time.Time) (any, any) { return fleet.DayOf(t), fleet.TimeOfDay(t) },
	"12-hour":  func(t time.Time) (any, any) { return t.Format("2 Jan 2006"), t.Format("3:04 PM") },
	"military": func(t time.Time) (any, any) { return t.Format("02/01/2006"), t.Format("1504") },
	"point": func(t time.Time) (any, any) {
		if t.Hour() == 0 { // alone in a column, 0.25 is how a spreadsheet stores 06:00
			return fleet.DayOf(t), t.Format("15:04")
		}
		return fleet.DayOf(t), float64(t.Hour()*100+t.Minute()) / 100
	},
	"Chinese": func(t time.Time) (any, any) {
		return t.Format("2006年1月2日"), strings.NewReplacer("AM", "上午", "PM", "下午").Replace(t.Format("PM 3:04"))
	},
	"+1": func(t time.Time) (any, any) {
		if t.Hour() < 4 {
			return t.AddDate(0, 0, -1).Format(time.DateOnly), t.Format("15:04") + "+1"
		}
		return t.Format(time.DateOnly), t.Format("15:04")
	},
}

func (b booking) rows(t *rapid.T, write func(time.Time) (any, any), header []string) (rows [][]any) {
	cells := map[string]any{"Ref": b.id, "Guest": pick(t, "guest", "Ann", "Mr\x0bLee", `"VIP", 28"`, "a\nb")}
	cells["Date"], cells["Time"] = write(b.start)
	if !b.back.IsZero() {
		cells["Back"], cells["At"] = write(b.back)
	}
	if b.hours > 0 {
		cells["Hours"] = pick[any](t, "length", b.hours, fmt.Sprint(b.hours, " hrs"), time.Duration(b.hours)*time.Hour)
	}
	if b.isCancelled {
		cells["Status"] = "Cancelled"
	}
	for car := range b.cars {
		if cells["Vehicle"] = fmt.Sprint("V", car); !b.rowForEachCar {
			cells["Cars"] = b.cars
		}
		var row []any
		for _, name := range header {
			row = append(row, cells[name])
		}
		if rows = append(rows, row); !b.rowForEachCar {
			break
		}
	}
	return rows
}

func TestKnownBookingsComeBackFromAnyLayout(t *testing.T) {
	Slow(t)
	c := Config(t,
		"bookings: {date_order: dmy, duration_unit: hours, columns: {id: Ref, start: [Date, Time], return: [Back, At], duration: Hours}}")
	exact := 0
	Property(t, func(t *rapid.T) {
		style := pick(t, "times", slices.Sorted(maps.Keys(timeWriters))...)
		header := strings.Fields("Ref Date Time Back At Hours Cars Vehicle Status Guest")
		var want []string
		var sheets []xlsxtest.Sheet
		for part := range rapid.IntRange(1, 3).Draw(t, "tables") {
			sheet := xlsxtest.Sheet{Name: fmt.Sprint("Part ", part)}
			if part == 0 || maybe(t, "a header") {
				header = rapid.Permutation(header).Draw(t, "columns")
				sheet.Rows = xlsxtest.Cells(strings.Join(header, "|"))
				if part == 0 && maybe(t, "a title") {
					sheet.Rows = append(xlsxtest.Cells("Limousine bookings", ""), sheet.Rows...)
				}
			}
			for i := range rapid.IntRange(1, 4).Draw(t, "bookings") {
				b := booking{
					id: fmt.Sprint("B", part, i),
					start: march(13).Add(time.Duration(rapid.IntRange(1, 800).Draw(t,
						"start")) * 5 * time.Minute),
					hours: pick(t, "hours", 0, 2, 8), cars: pick(t, "cars", 1, 1, 2, 3),
					isCancelled: maybe(t, "cancelled"), rowForEachCar: maybe(t, "rows"),
				}
				if maybe(t, "a return") {
					b.back = b.start.Add(30 * time.Hour)
				}
				want, sheet.Rows = append(want, b.jobs()...),
					append(sheet.Rows, b.rows(t, timeWriters[style], header)...)
			}
			if maybe(t, "a hidden row") {
				sheet.HiddenLines = []int{len(sheet.Rows)}
			}
			sheets = append(sheets, sheet)
		}
		jobs, b, err := readJobs(c, save(t, sheets, true))
		said := fmt.Sprint(err)
		if b != nil {
			tally := b.Tally()
			said += fmt.Sprint(tally.Rejections, tally.Warnings)
		}
		if style == "point" && strings.Contains(said, "may be half past or 50 minutes past") {
			return
		}
		var got []string
		for _, job := range jobs {
			job.ID = ""
			got = append(got, describeJobs([]fleet.Job{job}))
		}
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) || said != "<nil>[] []" {
			t.Fatalf("%s\n got %q\nwant %q\nfrom %s", said, got, want, show(sheets))
		}
		exact++
	})
	Equal(t, "nearly all were read exactly", exact > 950, true)
}

func show(sheets []xlsxtest.Sheet) (text string) {
	for _, sheet := range sheets {
		text += "\n" + sheet.Name + "\n" + asCSV(sheet.Rows)
	}
	return text
}

// dayPlan is one driver's day in a known roster.
type dayPlan struct {
	from, to int    // hours, or both 0 for a day off
	leave    string // that overrules them
}

var (
	drivers = []string{"Ann Tan", "Bob", "Al Green", "陈伟", "D07", "May Day"}
	codes   = map[dayPlan]string{{from: 8, to: 20}: "D", {from: 14, to: 22}: "L", {from: 21, to: 6}: "N"}
)

// cell writes a day as one cell.
func (e dayPlan) cell(t *rapid.T) any {
	if e.from == e.to {
		return pick(t, "off", "OFF", "", "-", "RD")
	}
	times := pick(t, "times", codes[dayPlan{from: e.from, to: e.to}], fmt.Sprintf("%02d:00-%02d:00", e.from, e.to),
		fmt.Sprintf("%02d00 – %02d00", e.from, e.to))
	if e.leave != "" {
		return pick(t, "leave", e.leave, times+" ("+e.leave+")")
	}
	return times + pick(t, "note", "", " GC", " (Airport)", "\nCar 12")
}

func asGrid(t *rapid.T, first time.Time, names []string, entries [][]dayPlan) (rows [][]any) {
	hasTeam, inAndOut := maybe(t, "a team"), maybe(t, "in and out")
	lead := func(team, name any) []any {
		if hasTeam {
			return []any{team, name}
		}
		return []any{name}
	}
	heading, subheading := lead("Team", pick(t, "heading", "Driver", "Name", "Chauffeur Name")), lead(nil, nil)
	style := pick(t, "headings", "native", "Mon 2 Jan", "02/01/2006", "2 Jan (PH)", "Mon 2", "2")
	for i := range entries[0] {
		var cell any = first.AddDate(0, 0, i).Format(style)
		if style == "native" {
			cell = first.AddDate(0, 0, i)
		}
		if heading = append(heading, cell); inAndOut {
			heading, subheading = append(heading, nil), append(subheading, "Start", "Finish")
		}
	}
	rows = [][]any{{first.Format("Roster for January 2006")}, heading}
	if inAndOut {
		rows = append(rows, subheading)
	}
	for i, name := range names {
		row := lead("Red", name)
		for _, e := range entries[i] {
			switch {
			case !inAndOut:
				row = append(row, e.cell(t))
			case e.from == e.to || e.leave != "":
				row = append(row, e.cell(t), nil)
			default:
				row = append(row, time.Duration(e.from)*time.Hour, time.Duration(e.to)*time.Hour)
			}
		}
		rows = append(rows, row)
	}
	for _, extra := range [][]any{append(lead(nil, "Open shift"), "D"), append(lead(nil, "Total"), 3, 4, 5)} {
		if maybe(t, "a row that is no driver") {
			rows = append(rows, extra)
		}
	}
	if maybe(t, "a legend") {
		rows = append(rows, xlsxtest.Cells("", "Legend", "D|08:00-20:00", "L|14:00-22:00", "AL|Annual leave")...)
	}
	return rows
}

func asList(t *rapid.T, first time.Time, names []string, entries [][]dayPlan) [][]any {
	rows := xlsxtest.Cells("Driver|Start|End|Status|Type")
	for i, name := range names {
		for day, e := range entries[i] {
			date := first.AddDate(0, 0, day)
			shift := []any{name, date.Add(time.Duration(e.from) * time.Hour), time.Duration(e.to) * time.Hour,
				"Confirmed", nil}
			switch {
			case e.from == e.to:
				continue
			case e.leave == "":
			case maybe(t, "leave in a row of its own"):
				rows = append(rows, []any{name, date, date, e.leave})
			default:
				shift[pick(t, "the column of leave", 3, 4)] = e.leave
			}
			rows = append(rows, shift)
		}
	}
	return append(rows, []any{pick(t, "an open shift", "Vacant", "TBA", "---"), first.Add(8 * time.Hour), "20:00"})
}

func TestAKnownRosterComesBackFromAnyLayout(t *testing.T) {
	Slow(t)
	c := Config(t, "roster: {date_order: dmy, codes: {D: 08:00-20:00, L: 14:00-22:00, N: 21:00-06:00}}")
	exact := 0
	Property(t, func(t *rapid.T) {
		first, length := march(rapid.IntRange(-20, 40).Draw(t, "first day")), rapid.IntRange(3, 9).Draw(t, "days")
		var want []string
		var sheets []xlsxtest.Sheet
		leave := xlsxtest.Sheet{Name: "Leave", Rows: xlsxtest.Cells("Name|From|To")}
		for names := range slices.Chunk(drivers, pick(t, "drivers on a sheet", 2, 3, 6)) {
			entries := make([][]dayPlan, len(names))
			for i, name := range names {
				for day := range length {
					e := pick(t, "shift", dayPlan{}, dayPlan{from: 8, to: 20}, dayPlan{from: 14, to: 22},
						dayPlan{from: 21, to: 6})
					date := first.AddDate(0, 0, day)
					fate := pick(t, "fate", "works", "works", "works", "leave", "leave elsewhere")
					if day > 0 && entries[i][day-1].from == 21 { // leave would overlap the night before, in some layouts
						fate = "works"
					}
					switch fate {
					case "leave":
						e.leave = pick(t, "word", "AL", "MC", "Sick", "Annual Leave", "PTO")
					case "leave elsewhere":
						leave.Rows = append(leave.Rows, []any{name, date, date})
					default:
						if e.from != e.to {
							want = append(want, fmt.Sprint(name, date.Format(" Jan 2 "), e.from, "-", e.to))
						}
					}
					entries[i] = append(entries[i], e)
				}
			}
			write := asList
			if maybe(t, "a grid") {
				write = asGrid
			}
			sheets = append(sheets,
				xlsxtest.Sheet{Name: fmt.Sprint("Team ", len(sheets)), Rows: write(t, first, names, entries)})
		}
		if len(leave.Rows) > 1 {
			sheets = slices.Insert(sheets, rapid.IntRange(0, len(sheets)).Draw(t, "the place of leave"), leave)
		}
		roster, err := ingest.ReadRoster(table.Export{Name: "roster", Data: save(t, sheets, len(sheets) == 1)}, c,
			march(13))
		if err != nil && strings.Contains(err.Error(), "may be in either of two months") && first.AddDate(0, 0,
			length-1).Month() != first.Month() {
			return
		}
		if err != nil {
			t.Fatalf("%v\nfrom %s", err, show(sheets))
		}
		var got []string
		for _, s := range roster.Shifts {
			got = append(got, fmt.Sprint(s.Driver, s.Start.Format(" Jan 2 "), s.Start.Hour(), "-", s.End.Hour()))
		}
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) || roster.Tally().Rejected > 0 {
			t.Fatalf("%+v\n got %q\nwant %q\nfrom %s", roster.Tally(), got, want, show(sheets))
		}
		exact++
	})
	Equal(t, "nearly all were read exactly", exact > 900, true)
}
