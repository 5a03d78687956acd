package ingest_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

func readJobs(c *config.Config, data string) (jobs []fleet.Job, b *ingest.Bookings, err error) {
	if b, err = ingest.OpenBookings(table.Export{Name: "jobs.csv", Data: data}, c); err == nil {
		err = b.Jobs(func(_ string, job fleet.Job) error { jobs = append(jobs, job); return nil }, func(string) {})
	}
	return jobs, b, err
}

func times(jobs []fleet.Job) (spans []string) {
	for _, job := range jobs {
		spans = append(spans, job.Start.Format("Jan 2 15:04")+"-"+job.End.Format("Jan 2 15:04"))
	}
	return spans
}

func excel(t *testing.T, from1904 bool, rows ...[]any) string {
	book := excelize.NewFile()
	Must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	for i, row := range rows {
		Must(t, book.SetSheetRow("Sheet1", fmt.Sprintf("A%d", i+1), &row))
	}
	data, err := book.WriteToBuffer()
	Must(t, err)
	return data.String()
}

func TestDatesAndTimesInSeparateColumns(t *testing.T) {
	const header = "Date,From,To\n"
	day := func(d int) time.Time { return time.Date(2026, 3, d, 0, 0, 0, 0, time.UTC) }
	for name, data := range map[string]string{
		"plain":     header + "04/03/2026,00:15,9:30\n13/03/2026,23:30,0:45",
		"AM and PM": header + "\"March 4, 2026\",12:15 AM,9:30 AM\n13-Mar-26,11:30 PM,12:45 AM",
		"military":  header + "2026-03-04,15,930\n2026-03-13,2330,45",
		"dotted":    header + "4.3.2026,0.15,9.30\n13.3.2026,23.30,0.45",
		"padded by SQL": header +
			"2026-03-04 00:00:00,1899-12-30 00:15:00,09:30\n2026-03-13 00:00:00,1899-12-30 23:30:00,00:45",
		"workbook": excel(t, false, []any{"Date", "From", "To"}, []any{day(4), 15.0 / 1440, 9.5 / 24},
			[]any{day(13), 23.5 / 24, 0.75 / 24}),
		"from 1904": excel(t, true, []any{"Date", "From", "To"}, []any{day(4), "0:15", "9:30"},
			[]any{day(13), "23:30", "0:45"}),
	} {
		for _, end := range []string{"To", "[Date, To]"} {
			jobs, _, err := readJobs(Config(t, "bookings: {columns: {start: [Date, From], end: "+end+"}}"), data)
			Must(t, err)
			Equal(t, name, times(jobs), []string{"Mar 4 00:15-Mar 4 09:30", "Mar 13 23:30-Mar 14 00:45"})
		}
	}
}

func TestAJobAcrossTheRepeatedHour(t *testing.T) {
	jobs, b, err := readJobs(Config(t, "site: {timezone: America/New_York}"),
		"start,end\n2026-11-01 01:50,2026-11-01 01:20\n")
	Must(t, err)
	Equal(t, "length", jobs[0].End.Sub(jobs[0].Start), 30*time.Minute)
	Contains(t, b.Tally().Warnings, "daylight saving repeats")
}

func TestDatesAloneAreNoEndsOrBookingTimes(t *testing.T) {
	jobs, b, err := readJobs(Config(t, ""), "start,end,booked_at\n2026-03-30 23:30,2026-03-31,2026-03-30\n")
	Must(t, err)
	Equal(t, "unused", []bool{jobs[0].End.IsZero(), jobs[0].BookedAt.IsZero()}, []bool{true, true})
	Contains(t, b.Tally().Warnings, "unusable end", "booked_at has no times of day")
}

func TestEveryRowIsAccountedFor(t *testing.T) {
	c := Config(t,
		"bookings: {max_rejected: 60%, statuses: {cancelled: CX}}\n"+
			"job_types: {Airport Arrival: {aliases: [ARR]}, '2': 30m}")
	jobs, b, err := readJobs(c, `ID,Start,End,Booked At,Type,Status
1,2026-03-31 10:00,,,arr,cx
2,2203-03-31 10:00,,,,
3,2026-03-31 10:00,2062-03-31 11:00,yesterday,2.0,On Hold
4,2026-03-31 10:00,,,,
4,2026-03-31 10:00,,,Tour,
5,2026-03-31 10:00,,,,
5,2026-03-31 12:00,,,,
6,,,,,
7,2026-04-01,,,,
Total,9
`)
	Must(t, err)
	tally := b.Tally()
	Equal(t, "read, kept, rejected, skipped", []int{tally.Read, tally.Kept, tally.Rejected, tally.Skipped},
		[]int{9, 5, 4, 1})
	Contains(t, tally.Rejections, `jobs.csv:3: start "2203-03-31 10:00" is in the year 2203`,
		"jobs.csv:5: repeats line 6", `jobs.csv:7: id "5" comes again on line 8`, "jobs.csv:9: start is blank")
	Contains(t, tally.Warnings, "1 job with an unusable end", "1 job with an unreadable booking time",
		`1 job of unknown type, taken as Single Trip: "Tour"`,
		`counted as demand: "On Hold"`, "taken as midnight (line 10")
	Equal(t, "a cancelled job", jobs[0].Status, fleet.Cancelled)
	Equal(t, "an unknown status", jobs[1].Status, fleet.Active)
	Equal(t, "an unusable end", jobs[1].End, time.Time{})
}

func TestWhatCannotBeReadNamesTheSetting(t *testing.T) {
	many := func(row string) string { return strings.Repeat(row+"\n", 10) }
	for _, c := range []struct{ settings, data, want string }{
		{"", "Pickup,Kind\n2026-03-31 10:00,x",
			`jobs.csv:1: there is no column "start"; the columns are "Pickup" and "Kind"; set bookings.columns.start`},
		{"columns: {type: Job Typ}", "start,Job Type\n2026-03-31 10:00,x", `perhaps "Job Type"`},
		{"", "start\n03/04/2026 10:00", "set bookings.date_order to dmy or mdy"},
		{"", "start,time\n" + many("2026-03-31,10:00"), "list both under bookings.columns.start"},
		{"", "start,start\n2026-03-31 10:00,2026-03-31 11:00", `as "start#1" or "start#2"`},
		{"", "start\n" + many("2026-03-31 10:00") + many("TBA"), "10 of 20 rows cannot be read, so none was used"},
		{"", "start,type\n" + many("2026-03-31 10:00,Tour"), "raise bookings.max_unknown_types"},
		{"", "start,booked_at\n" + many("2026-03-31 10:00,Front desk"), "bookings.columns.booked_at"},
		{"", "start,type,status\n" + many("2026-03-31 10:00,,") + "2026-03-31 11:00,Air", "is cut off"},
	} {
		_, b, err := readJobs(Config(t, "bookings: {"+c.settings+"}"), c.data)
		if err == nil {
			err = b.CheckTrusted()
		}
		Contains(t, err, c.want)
	}
}

func TestColumnsWithNoNameOrTheSameName(t *testing.T) {
	for mapping, data := range map[string]string{
		`{start: "#2"}`:     "type,,\n,2026-03-31 10:00,x",
		`{start: "Time#2"}`: "Time,Time\n2026-03-01 09:00,2026-03-31 10:00",
		`{}`:                "start,start,start\n,2026-03-31 10:00,2026-03-31 10:00",
	} {
		jobs, _, err := readJobs(Config(t, "bookings: {columns: "+mapping+"}"), data)
		Must(t, err)
		Equal(t, mapping, times(jobs), []string{"Mar 31 10:00-Jan 1 00:00"})
	}
}

// No input may crash the readers or leave a row unaccounted for.
func FuzzExports(f *testing.F) {
	f.Add("id,start,end,booked_at,type\n1,13/03/2026 10:00,11:00,2026-03-01,x\n")
	f.Add("driver,fleet,start,end,count\nA,base,2026-03-31 21:00,09:00,1\n")
	f.Add("Driver,30 Mar,31 Mar,1 Apr\nA,8-20,OFF,D\n")
	f.Add("March 2026\n,FR 13,,SA 14,,SU 15\nName,In,Out,In,Out,In,Out\nA,8,20,D (1h break),,AL\nBreak,12-13\n\n" +
		"Key\nE,6-14\nLeave\nA,2026-03-14\n")
	f.Add("Week of 9 Mar 2026\nName,Mon,Tue,Wed,Thu,Fri\nA,\"8-12, 1-5 GC\",D\n,sick\n")
	f.Add("id,start,Return Time,Hours,cars,note\n1,2026/3/13 下午 03:00,01:00+1,8,2,\"a\n1,2026-03-13 10:00,,,,b\"\n" +
		"start,id\n")
	f.Add(calendarOf("UID:1|SUMMARY:Ann - early|DTSTART;TZID=Europe/London:20260313T080000|DURATION:PT8H|RRULE:FREQ=WEEKLY;COUNT=3"))
	c := Config(f, "roster: {codes: {D: 8-20}}")
	f.Fuzz(func(t *testing.T, data string) {
		if strings.Contains(data, "Workbook") || strings.Contains(data, "<office:") || strings.HasPrefix(data, "\t") {
			return // it may be for the converter, which is not ours to fuzz
		}
		if jobs, b, err := readJobs(c, data); err == nil {
			if tally := b.Tally(); tally.Kept > len(jobs) || tally.Read != tally.Kept+tally.Rejected {
				t.Errorf("%d jobs against %+v", len(jobs), tally)
			}
		}
		if roster, err := ingest.ReadRoster(table.Export{Data: data}, c, time.Unix(1_775_000_000, 0)); err == nil {
			for _, s := range roster.Shifts {
				if !s.End.After(s.Start) || s.Count < 0 {
					t.Errorf("impossible shift %+v", s)
				}
			}
		}
		_, _ = ingest.ProposeBookings(table.Export{Data: data}, c)
		_, _ = ingest.ProposeRoster(table.Export{Data: data}, *c, time.Unix(1_775_000_000, 0))
	})
}

func TestExportsThatWouldUnderstateDemand(t *testing.T) {
	jobs, b, err := readJobs(Config(t, "bookings: {timezone: UTC}"), "id,start,cars\n7,2026-03-31 02:00,3\n")
	Must(t, err)
	Equal(t, "cars", len(jobs), 3)
	Equal(t, "the last id", jobs[2].ID, "7 (car 3)")
	Equal(t, "start", jobs[2].Start, time.Date(2026, 3, 31, 2, 0, 0, 0, time.UTC))
	Equal(t, "warnings", b.Tally().Warnings, nil)

	_, b, err = readJobs(Config(t, "bookings: {columns: {start: pickup_utc}}"),
		"pickup_utc\n2026-03-31 02:00\n"+strings.Repeat("2026-03-31 00:00\n", 9))
	Must(t, err)
	Contains(t, b.Tally().Warnings, "set bookings.timezone: UTC", "9 jobs on Tue 31 Mar start at exactly 00:00")

	const halves = "Departure Date,Transfer Date,Time,Half,Room\n2026-04-02,2026-03-31,3:00,PM,12b\n"
	_, _, err = readJobs(Config(t, "bookings: {columns: {start: [Transfer Date, Time]}}"), halves)
	Contains(t, err, `the column "Half" says PM`)
	p, err := ingest.ProposeBookings(table.Export{Data: halves}, Config(t, ""))
	Must(t, err)
	Equal(t, "columns", p.Columns, mapping{"start": {"Transfer Date", "Time", "Half"}})
	Equal(t, "unused", p.Unused, []string{"Departure Date", "Room"})
}

func TestHowManyRowsMayBeRejected(t *testing.T) {
	for _, c := range []struct {
		name               string
		percent, good, bad int
		isRefused          bool
	}{
		{"at the limit", 10, 36, 4, false},
		{"over the limit", 10, 35, 4, true},
		{"three are let through", 10, 3, 3, false},
		{"unless they are most of the file", 10, 2, 3, true},
		{"or none is allowed", 0, 100, 1, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := "start\n" + strings.Repeat("2026-03-13 09:00\n", c.good) + strings.Repeat("TBA\n", c.bad)
			_, _, err := readJobs(Config(t, fmt.Sprintf("bookings: {max_rejected: %d}", c.percent)), data)
			Equal(t, "refused", err != nil, c.isRefused)
		})
	}
}

func TestARefusalQuotesABadRowAndNotAHarmlessRepeat(t *testing.T) {
	data := "id,start\n1,2026-03-13 09:00\n1,2026-03-13 09:00\n" + strings.Repeat(",TBA\n", 4)
	_, _, err := readJobs(Config(t, "bookings: {max_rejected: 5}"), data)
	if err == nil {
		t.Fatal("the export was read")
	}
	cause, cure := fault.Explain(err)
	Equal(t, "cause", cause,
		`jobs.csv:4: start "TBA" is not a date or time; 4 of 6 rows cannot be read, so none was used`)
	Equal(t, "cure", cure, "correct the export or bookings.columns, or raise bookings.max_rejected (5%)")
}

func TestFilesOfABatchMayNotGiveTheSameIDsToOtherJobs(t *testing.T) {
	jobsAt := func(times ...string) *ingest.Bookings {
		data := "id,start"
		for i, clock := range times {
			data += fmt.Sprintf("\n%d,2026-03-13 %s", i+1, clock)
		}
		b, err := ingest.OpenBookings(csvFile(data), Config(t, ""))
		Must(t, err)
		return b
	}
	for _, c := range []struct {
		name      string
		second    []string
		isRefused bool
	}{
		{"the only shared job has moved", []string{"09:30"}, false},
		{"half have moved", []string{"09:30", "10:30", "11:00", "12:00"}, false},
		{"most have moved", []string{"09:30", "10:30", "11:00"}, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			batch := ingest.NewBatch()
			Must(t, batch.Add(jobsAt("09:00", "10:00", "11:00", "12:00")))
			Equal(t, "refused", batch.Add(jobsAt(c.second...)) != nil, c.isRefused)
		})
	}
}
