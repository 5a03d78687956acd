package ingest_test

import (
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/xlsxtest"
)

func describeJobs(jobs []fleet.Job) string {
	var texts []string
	for _, job := range jobs {
		text := strings.TrimSpace(job.ID + job.Start.Format(" 2 15:04"))
		if !job.End.IsZero() {
			text += job.End.Format("-2 15:04")
		}
		if job.Status == fleet.Cancelled {
			text += " cancelled"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

func TestNoLayoutOfBookingsLosesDemand(t *testing.T) {
	const (
		apart = "columns: {start: [Date, Time]}"
		nine  = "2026-03-13 09:00"
		ten   = "2026-03-13 10:00"
		two   = "1 13 09:00; 2 13 10:00"
	)
	first := xlsxtest.Sheet{Name: "Arrivals", Rows: xlsxtest.Cells("id|start|type", "1|"+nine)}
	second := func(name string, lines ...string) string {
		return xlsxtest.Workbook(first, xlsxtest.Sheet{Name: name, Rows: xlsxtest.Cells(lines...)})
	}
	clocks := func(times ...any) string {
		rows := xlsxtest.Cells("Date|Time")
		for _, clock := range times {
			rows = append(rows, []any{march(13), clock})
		}
		return xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs", Rows: rows})
	}
	for _, c := range []struct{ name, settings, data, want, says string }{
		{"hours", "columns: {duration: Booked}, duration_unit: hours",
			"start,Booked\n" + nine + ",8\n" + nine + ",1.5\n" + nine + ",90 min\n" + nine + ",2:15\n" + nine + ",",
			"13 09:00-13 17:00; 13 09:00-13 10:30; 13 09:00-13 10:30; 13 09:00-13 11:15; 13 09:00", ""},
		{"a unit in the heading", "columns: {duration: Length (min)}", "start,Length (min)\n" + nine + ",45",
			"13 09:00-13 09:45", ""},
		{"a length as a workbook's time", "duration_unit: hours",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs",
				Rows: [][]any{{"start", "duration"}, {nine, 8 * time.Hour}}}), "13 09:00-13 17:00", ""},
		{"no unit", "", "start,duration\n" + nine + ",8", "13 09:00", "bookings.duration_unit"},
		{"the wrong unit", "duration_unit: minutes", "start,duration\n" + nine + ",4", "13 09:00", "is under 5 min"},
		{"an unmapped length", "", "start,Hours\n" + nine + ",8", "13 09:00", `bookings.columns.duration to "Hours"`},
		{"a return", "columns: {return: [Back, At]}",
			"id,start,Back,At,cars\n1," + nine + ",2026-03-15,18:00,2\n2," + ten + ",,,",
			"1 13 09:00; 1 (car 2) 13 09:00; 1 (return) 15 18:00; 1 (return) (car 2) 15 18:00; 2 13 10:00", ""},
		{"an unmapped return", "", "start,Return,Return Time\n" + nine + ",Yes,01:00", "13 09:00; 14 01:00",
			`1 return leg taken from "Return Time"`},
		{"a return with no time", "columns: {return: Back}", "start,Back\n" + nine + ",TBA", "13 09:00",
			"1 return leg left out"},
		{"cars under one id", "", "id,start,vehicle\nG," + nine + ",V1\nG," + ten + ",V2\nG," + nine + ",V1",
			"G 13 10:00; G (car 2) 13 09:00", "repeats line 4"},
		{"guests under one id", "", "id,start,Guest,cars\nG," + nine + ",A,2\nG," + nine + ",B,2",
			"G 13 09:00; G (car 2) 13 09:00", "each row counted as a car"},
		{"three rows alike", "", "id,start\n" + strings.Repeat("G,"+nine+"\n", 3),
			"G 13 09:00; G (car 2) 13 09:00; G (car 3) 13 09:00", "each row counted as a car"},
		{"an edit", "", "id,start,status,Modified\n1," + nine + ",,1\n1," + nine + ",cancelled,2",
			"1 13 09:00 cancelled", "repeats line 3"},
		{"cars in words", "", "start,cars\n" + nine + ",2 cars\n" + ten + ",1 sedan + 1 van",
			"13 09:00; 13 09:00; 13 10:00; 13 10:00", "no plain number"},
		{"cars in the remarks", "", "start,Remarks\n" + nine + ",2 cars needed", "13 09:00",
			"seem to ask for more cars"},
		{"two pickups in a cell", apart, "Date,Time\n2026-03-13,09:00\n2026-03-13,15:00 / 19:00", "13 09:00",
			"holds two times"},
		{"a sheet of bookings and cancellations", "", second("Bookings & Cancellations", "id|start", "2|"+ten),
			two, ""},
		{"cars of two kinds", "", "id,start,vehicle,cars\nG," + nine + ",Sedan,2\nG," + nine + ",Van,2",
			"G 13 09:00; G (car 2) 13 09:00; G (car 3) 13 09:00; G (car 4) 13 09:00", "each row"},
		{"one model and two drivers", "",
			"id,start,vehicle,driver\nG," + nine + ",S450,Ann\nG," + nine + ",S450,Bob",
			"G 13 09:00; G (car 2) 13 09:00", ""},
		{"hours and minutes with a point", "duration_unit: hours", "start,duration\n" + nine + ",1.30",
			"13 09:00-13 10:30", ""},
		{"a return among one-way trips", "",
			"start,Return Pickup\n" + nine + ",No\n" + nine + ",One way\n" + nine + "," + ten,
			"13 09:00; 13 09:00; 13 09:00; 13 10:00", "1 return leg"},
		{"tables side by side", `columns: {start: ["Date#1", "Time#1"]}`,
			"Date,Time,,Date,Time\n2026-03-13,09:00,,2026-03-13,10:00", "13 09:00", "side by side"},
		{"the next day", apart,
			"Date,Time,End\n2026-03-13,01:30+1,02:30+1\n2026-03-13,0130 (+1),\n2026-03-13,23:00,1:00 AM +1d",
			"14 01:30-14 02:30; 14 01:30; 13 23:00-14 01:00", ""},
		{"Chinese", "", "start\n2026/3/13 下午 03:00\n2026年3月13日 星期五 上午12点半\n2026年3月13日晚上8点05分\n2026/3/13 午後1:00",
			"13 15:00; 13 00:30; 13 20:05; 13 13:00", ""},
		{"stray quotes", "", "id,start,note\n1," + nine + ",\"VIP\n2," + ten + ",bag 28\"\n", two, "a quote on line 2"},
		{"a note of two lines", "",
			"id,start,note\n1," + nine + ",\"VIP, moved\n12/03/2026 10:00, by Ann\"\n2," + ten + ",\n", two, ""},
		{"years apart", "date_order: mdy", "start\n2011/3/26 09:00\n3/13/26 09:00", "refused", "two spellings"},
		{"day and month swapped", "", "start\n2026-11-03 09:00\n2026-12-03 09:00\n13/03/2026 09:00", "refused",
			"day and month swapped"},
		{"two spellings that agree", "", "start\n2026-03-12 09:00\n13/03/2026 09:00", "12 09:00; 13 09:00", ""},
		{"a second table", "", "id,start\n1," + nine + "\n\nDepartures\nstart,status,id\n" + ten + ",cancelled,2",
			two + " cancelled", "line 4"},
		{"a later table with more columns", "",
			"id,start\n1," + nine + strings.Repeat("\nPage 1", 100) + "\nid,start,cars\n2," + ten + ",2",
			two + "; 2 (car 2) 13 10:00", ""},
		{"a row above the header", "", "1," + nine + "\nid,start\n2," + ten, "2 13 10:00", "above the header"},
		{"a page's table with no header", "",
			"<table><tr><th>id<th>start</table><table><tr><td>1<td>" + nine + "<tr><td>2<td>" + ten + "</table>",
			two, ""},
		{"files of an archive", "",
			xlsxtest.Zip("a.csv", "id,start\n1,"+nine, "b.json", `[{"start": "`+ten+`", "id": 2}]`), two, ""},
		{"a calendar", "", calendarOf("UID:1|DTSTART:20260313T010000Z|DURATION:PT2H"), "1 13 09:00-13 11:00", ""},

		{"a second sheet", "", second("Departures", "start|id", ten+"|2"), two, ""},
		{"a sheet with no header", "", second("Sheet2", "2|"+ten), two, ""},
		{"a sheet with other headings", "", second("Departures", "Guest|Ref|Pickup", "A|2|"+ten), "1 13 09:00",
			`"Departures" has dates and times`},
		{"a sheet that is named", "sheet: arrivals", second("Departures", "start|id", ten+"|2"), "1 13 09:00", ""},
		{"a sheet that describes", "", second("About", "Exported:|"+ten), "1 13 09:00", ""},
		{"a sheet of cancellations", "", second("Cancelled", "id|start", "2|"+ten), "1 13 09:00", ""},
		{"a sheet with a name of its own", "", second("Old Town", "id|start", "2|"+ten), two, ""},
		{"the roster's sheet", "", second("Roster", "driver|start|end", "Ann|"+ten+"|20:00"), "1 13 09:00", ""},
		{"a sheet twice", "columns: {id: []}", second("Again", "id|start|type", "1|"+nine), "13 09:00", ""},
		{"a hidden sheet", "",
			xlsxtest.Workbook(first, xlsxtest.Sheet{Name: "More", Hidden: true, Rows: first.Rows}), "1 13 09:00",
			`"More" is hidden`},
		{"a bad row's sheet", "", second("Departures", "start|id", ten+"|2", "soon|3"), two, `line 3 of "Departures"`},
		{"a control character", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs",
				Rows: xlsxtest.Cells("id|start|guest", "1|"+nine+"|Mr\x0bLee", "2|"+ten)}), two, ""},
		{"a hidden row", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs", Rows: xlsxtest.Cells("id|start", "1|"+nine, "2|"+ten),
				HiddenLines: []int{2}}), two, ""},
		{"a merged date", apart,
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs", Merged: []string{"A2:A3"},
				Rows: [][]any{{"Date", "Time"}, {march(13), 9 * time.Hour}, {nil, 10 * time.Hour}}}),
			"13 09:00; 13 10:00", ""},
		{"times typed with a point", apart, clocks(14.05, 9.3, 10.5, 7, 0.3),
			"13 14:05; 13 09:30; 13 10:50; 13 07:00; 13 00:30", ""},
		{"hours with decimals", apart, clocks(9.75, 10.5), "13 09:45; 13 10:30", ""},
		{"either", apart, clocks(9.5, 10.5), "refused", "half past or 50 minutes past"},
		{"a formula", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs",
				Rows: [][]any{{"start", "cars"}, {nine, xlsxtest.Formula("20/4")}}}), "refused",
			`:2: the column "cars" holds a formula`},
		{"an unused formula", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs",
				Rows: [][]any{{"start", "fare"}, {nine, xlsxtest.Formula("20/4")}}}), "13 09:00", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			jobs, b, err := readJobs(Config(t, "bookings: {"+c.settings+"}"), c.data)
			if c.want == "refused" {
				Contains(t, err, c.says)
				return
			}
			Must(t, err)
			tally := b.Tally()
			Equal(t, "jobs", describeJobs(jobs), c.want)
			Contains(t, tally.AllWarnings(), c.says)
			if c.says == "" {
				Equal(t, "warnings", tally.AllWarnings(), nil)
			}
		})
	}
}

func TestWhatIsNotUsedIsNamed(t *testing.T) {
	_, b, err := readJobs(Config(t, ""),
		xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs", Rows: xlsxtest.Cells("start|Guest", "2026-03-13 09:00|A"),
			HiddenLines: []int{2}},
			xlsxtest.Sheet{Name: "About", Rows: xlsxtest.Cells("Harbour Hotel")}, xlsxtest.Sheet{Name: "Sheet3"}))
	Must(t, err)
	Contains(t, b.Tally().Unused, `"About" was not read: it does not have the columns`,
		`"Sheet3" was not read: it is empty`,
		`no field is read from "Guest"`, "1 hidden row counted as demand")
}
