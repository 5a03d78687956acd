package ingest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/xlsxtest"
)

// rosterCase is a roster of March 2026. Its shifts are written like "Ann 13 08:00-20:00", with any fleet but
// in_house and any count but 1 after them. Its warnings and notes hold each of says, and with none it has no warning.
type rosterCase struct {
	name, settings, data string
	want                 string
	says                 []string
}

func (c rosterCase) read(t *testing.T) (*ingest.Roster, error) {
	if !strings.HasPrefix(c.data, "PK") {
		c.data += "\n"
	}
	config := Config(t, "roster: {codes: {D: 08:00-20:00, N: 21:00-09:00}, "+c.settings+"}")
	return ingest.ReadRoster(table.Export{Name: "roster", Data: c.data}, config,
		Time(t, "Asia/Singapore", "2026-03-13"))
}

func describeShifts(roster *ingest.Roster) string {
	var shifts []string
	for _, s := range roster.Shifts {
		text := s.Driver + s.Start.Format(" 2 15:04-") + s.End.Format("15:04")
		if s.Start.Month() != time.March {
			text += s.Start.Format(" Jan")
		}
		if s.Fleet != "in_house" {
			text += " " + string(s.Fleet)
		}
		if s.Count != 1 {
			text += fmt.Sprint(" x", s.Count)
		}
		shifts = append(shifts, strings.TrimSpace(text))
	}
	slices.Sort(shifts)
	return strings.Join(shifts, "; ")
}

func checkRosters(t *testing.T, cases []rosterCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			roster, err := c.read(t)
			if c.want == "refused" {
				Contains(t, err, c.says...)
				return
			}
			Must(t, err)
			tally := roster.Tally()
			Equal(t, "shifts", describeShifts(roster), c.want)
			Contains(t, append(tally.AllWarnings(), tally.Unused...), c.says...)
			if c.says == nil {
				Equal(t, "warnings", tally.AllWarnings(), nil)
			}
		})
	}
}

const (
	ann  = "Ann 13 08:00-20:00"
	list = "driver,start,end,status,Info\nAnn,2026-03-13 08:00,20:00,,\n"
	bob  = "Bob,2026-03-13 08:00,20:00,"
	days = "Driver,2026-03-13,2026-03-14,2026-03-15\n"
)

func march(day int) time.Time { return time.Date(2026, 3, day, 0, 0, 0, 0, time.UTC) }

func TestNoWordForLeaveIsADriverAtWork(t *testing.T) {
	var cases []rosterCase
	for word := range strings.SplitSeq("Medical Leave,Time Off,No Show,AL,MC,A/L,Declined,PTO,Holiday,Unavailable,Training,Jury duty,"+
		"Maternity,RDO,Off in lieu,Absent,Sick - called in,Urlaub,年假,Rest Day,Cancelled,No,Suspended,Day off", ",") {
		cases = append(cases, rosterCase{"status " + word, "", list + bob + word, ann, []string{"not worked", word}})
	}
	for _, word := range []string{"Standby", "Draft", "Pending", "Dentist", "?", "Zzz"} {
		cases = append(cases,
			rosterCase{"unknown " + word, "", list + bob + word, ann,
				[]string{"unknown status", word, "roster.statuses"}})
	}
	for _, word := range []string{"Annual leave", "sick", "AL", "Holiday", "OFF", "Training"} {
		cases = append(cases,
			rosterCase{"another column " + word, "", list + bob + "Approved," + word, ann, []string{word}})
	}
	for _, words := range []string{"Confirmed,", "On duty,Holiday Inn", "Published,covering for Cy (sick)",
		"Yes,Al", "Scheduled,drop off"} {
		cases = append(cases, rosterCase{"at work " + words, "", list + bob + words, ann + "; Bob 13 08:00-20:00", nil})
	}
	checkRosters(t, cases)
}

func TestListsOfShifts(t *testing.T) {
	const notes = "driver,start,end,Remarks\nAnn,2026-03-13 08:00,20:00,Airport run T3\n"
	checkRosters(t, []rosterCase{
		{"a declared status", "statuses: {working: [Standby]}", list + bob + "standby",
			ann + "; Bob 13 08:00-20:00", nil},
		{"an unknown note", "", notes + bob + "dentist until 2", ann, []string{"dentist until 2"}},
		{"notes that are not read", "columns: {note: []}", notes + bob + "likes tea", ann + "; Bob 13 08:00-20:00",
			nil},
		{"a leave row", "", list + bob + "\nBob,2026-03-13 00:00,2026-03-14 00:00,sick", ann,
			[]string{"given elsewhere", "line 4"}},
		{"leave in days", "", list + bob + "\nBOB,2026-03-01,2026-03-13,Vacation", ann, []string{"given elsewhere"}},
		{"leave on another day", "", list + "Ann,2026-03-14,2026-03-20,Vacation", ann, []string{"not worked"}},
		{"a cancelled shift and its replacement", "", list + "Ann,2026-03-13 10:00,22:00,cancelled", ann,
			[]string{"not worked"}},
		{"leave after a night", "columns: {start: Date}", "Driver,Date,Shift\nAnn,2026-03-13,N\nAnn,2026-03-14,AL",
			"Ann 13 21:00-09:00", nil},
		{"a word for the times", "columns: {start: [Date, From], end: To}",
			"Driver,Date,From,To\nAnn,2026-03-13,8:00,20:00\nBob,2026-03-13,OFF,", ann, []string{"OFF"}},
		{"open shifts", "",
			list + ",2026-03-13 08:00,20:00\nVacant 2,2026-03-13 08:00,20:00\n---,2026-03-13 08:00,20:00\n" +
				"-,2026-03-13 08:00,20:00", ann, []string{"4 rows"}},
		{"a flag", "",
			"driver,start,end,Open,Published\nAnn,2026-03-13 08:00,20:00,No,Yes\n" + bob +
				"Yes,Yes\nCy,2026-03-13 08:00,20:00,No,No", ann, []string{"2 rows"}},
		{"a total", "", list + "Total,2026-03-13 08:00,20:00", ann, nil},
		{"an unmapped name", "",
			"First Name,Last Name,Start,End\nAnn,Tan,2026-03-13 08:00,20:00\nVacant,,2026-03-13 08:00,20:00",
			"Ann Tan 13 08:00-20:00", []string{"roster.columns.driver"}},
		{"an unmapped fleet", "", list + bob + ",Disposal", ann + "; Bob 13 08:00-20:00 disposal",
			[]string{`"Info"`, "roster.columns.fleet"}},
		{"a contractor", "", list + bob + ",Contractor", ann + "; Bob 13 08:00-20:00",
			[]string{`"Info" looks like the fleet`}},
		{"a break's times", "", "driver,start,end,Break Start,Break End\nAnn,2026-03-13 21:00,09:00,01:00,01:30",
			"Ann 13 21:00-01:00; Ann 14 01:30-09:00", nil},
		{"a break's length", "", "driver,start,end,Unpaid Break (min)\nAnn,2026-03-13 08:00,12:00,60",
			"Ann 13 08:00-09:00; Ann 13 10:00-12:00", nil},
		{"a break's row", "", list + "Ann,2026-03-13 12:00,13:00,,Lunch break",
			"Ann 13 08:00-12:00; Ann 13 13:00-20:00", nil},
		{"two breaks", "", "driver,start,end,Lunch,Dinner\nAnn,2026-03-13 08:00,20:00,12-13,17-18",
			"Ann 13 08:00-12:00; Ann 13 13:00-17:00; Ann 13 18:00-20:00", nil},
		{"columns that only sound like fields", "",
			"driver,start,end,State,Leave,Meal,Notes\nAnn,2026-03-13 08:00,20:00,NSW,14,Halal,speaks French\n" +
				"Dan Manning,2026-03-13 08:00,20:00,VIC,7,Veg,likes tea", ann + "; Dan Manning 13 08:00-20:00", nil},
		{"other jobs and duties", "",
			"driver,start,end,Position,Type\nAnn,2026-03-13 08:00,20:00,Chauffeur,Wedding\n" + bob + "Dispatcher,\n" +
				"Cy,2026-03-13 08:00,20:00,,Driver training\nDan MC,2026-03-13 08:00,20:00,,", ann,
			[]string{"Dispatcher", "2 rows"}},
		{"one name in two spellings", "",
			"driver,start,end\nAnn Tan,2026-03-13 08:00,12:00\n\"TAN, Ann\",2026-03-13 11:00,14:00",
			"Ann Tan 13 08:00-12:00; Ann Tan 13 11:00-14:00", nil},
		{"headings of absence", "", list + "Cancelled shifts\n" + bob + "\nNight shift\nCy,2026-03-13 21:00,09:00",
			ann, []string{"2 rows"}},
		{"a hired break", "", "fleet,start,end,count,break\ndisposal,2026-03-13 08:00,20:00,4,1h",
			"13 08:00-20:00 disposal x4", []string{"counted in full"}},
		{"an end on the next day", "", "driver,start,end\nAnn,2026-03-13 08:00,07:00+1", "Ann 13 08:00-07:00", nil},
		{"a second table", "", list + "\nstart,end,driver,fleet\n2026-03-13 09:00,17:00,Bob,base",
			ann + "; Bob 13 09:00-17:00 base", nil},
		{"sections", "", list + "Disposal cars\n" + bob + "\nOn leave\nCy,2026-03-13 08:00,20:00",
			ann + "; Bob 13 08:00-20:00 disposal", []string{"On leave"}},
	})
}

func TestGrids(t *testing.T) {
	cell := func(text, want string, says ...string) rosterCase {
		return rosterCase{text, "", days + `Ann,"` + text + `",OFF,OFF`, want, says}
	}
	checkRosters(t, []rosterCase{
		cell("8:00-20:00 GC", ann, `"GC" beside shifts`),
		cell("D/O", ""), cell("08:00-20:00 NS", "", "unknown"), cell("D (cover needed)", ""),
		cell("8-17 -> 14-22", "", "unknown"), cell("8-20 ?", "", "unknown"),
		cell("D - S-Class, Harbour Hotel", ann), cell("Airport 0800-2000 (12h)", ann), cell("D (lobby)", ann),
		cell("8am - 8pm\nCar 12", ann),
		cell("08:00-20:00 (sick)", ""), cell("D/AL", ""), cell("08:00-20:00 swap with Bob", "", "swap with Bob"),
		cell("D?", "", "unknown"),
		cell("8-12, 1-5", "Ann 13 08:00-12:00; Ann 13 13:00-17:00"),
		cell("8-11 / 12-5", "Ann 13 08:00-11:00; Ann 13 12:00-17:00"),
		cell("22:00-02:00, 03:00-06:00", "Ann 13 22:00-02:00; Ann 14 03:00-06:00"),
		cell("22:00-06:00 (+1)", "Ann 13 22:00-06:00"),
		cell("08:00-17:00 (break 12-1)", "Ann 13 08:00-12:00; Ann 13 13:00-17:00"),
		cell("8-17 (12-13)", "Ann 13 08:00-12:00; Ann 13 13:00-17:00"),
		cell("08:00-12:00 (1h break)", "Ann 13 08:00-09:00; Ann 13 10:00-12:00"),
		cell("2-10", "", "24-hour clock"), cell("20-Aug", "", "is a date"),

		{"day numbers", "", "March 2026\n,FR 13,SA 14,SU 15\nAnn,D,,", ann, nil},
		{"day numbers under weekdays", "", "Roster for Mar-26\nName,F,S,S,M\n,13,14,15,16\nAnn,D,,", ann, nil},
		{"day numbers into the next month", "", "March 2026\nName,30,31,1,2\nAnn,D,,D",
			"Ann 1 08:00-20:00 Apr; Ann 30 08:00-20:00", nil},
		{"day numbers from the month before", "", "March 2026\nName,27,28,1,2\n,Fri,Sat,Sun,Mon\nAnn,D,,D",
			"Ann 1 08:00-20:00; Ann 27 08:00-20:00 Feb", nil},
		{"day numbers in weeks", "", "2026年3月\nName,9,10,11\nAnn,D\nName,16,17,18\nAnn,,D\nTotal,1,2,3",
			"Ann 17 08:00-20:00; Ann 9 08:00-20:00", nil},
		{"day numbers of another month", "", "April 2026\n,FR 13,SA 14,SU 15\nAnn,D,,", "refused",
			[]string{"roster:2", "not those of April 2026"}},
		{"day numbers of either month", "", "January 2026\nName,30,31,1,2\nAnn,D", "refused",
			[]string{"either of two months"}},
		{"the month as the sheet's name", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Mar 2026", Rows: [][]any{{"Name", 13, 14, 15}, {"Ann", "D"}}}),
			ann, nil},
		{"weekdays", "", "Week commencing 9 March 2026\nName,Mon,Tue,Wed,Thu,Fri,Sat,Sun\nAnn,,,,,D", ann, nil},
		{"weekdays of no week", "", "Name,Mon,Tue,Wed,Thu,Fri\nAnn,,,,,D", "refused", []string{"do not say the week"}},
		{"start and finish", "",
			"Driver,2026-03-13,,2026-03-14,,2026-03-15,\n,Start,Finish,Start,Finish,Start,Finish\n" +
				"Ann,08:00,20:00,OFF,,00:00,00:00", ann, nil},
		{"in, out and hours", "",
			",13 Mar,,,14 Mar,,\nName,In,Out,Hrs,In,Out,Hrs\nAnn,800,2000,12,,,0\nBob,AL,AL,,,,", ann, nil},
		{"in and out in the headings", "", "Name,13 Mar In,13 Mar Out,14 Mar In,14 Mar Out\nAnn,8:00,20:00,,", ann,
			nil},
		{"a start with no finish", "", "Driver,13 Mar,,14 Mar,\n,In,Out,In,Out\nAnn,08:00,20:00,08:00,", ann,
			[]string{`"08:00" on 14 Mar`}},
		{"a note in a heading", "", "Driver,2026-03-12,2026-03-13 (PH),2026-03-14\nAnn,,D,", ann, nil},
		{"a heading that is no date", "", "Driver,11 Mar,Thursday?,13 Mar,14 Mar,15 Mar\nAnn,,D,D", ann,
			[]string{`"Thursday?"`}},
		{"a team", "", "Team,Chauffeur Name,13 Mar,14 Mar,15 Mar\nA,Ann,D\nA,Bob,,D", ann + "; Bob 14 08:00-20:00",
			nil},
		{"a team and no headings", "", ",,13 Mar,14 Mar,15 Mar\nRed,Ann,D\nRed,Bob,,D",
			ann + "; Bob 14 08:00-20:00", nil},
		{"a count of shifts", "", "Name,13 Mar,14 Mar,15 Mar,Count\nAnn,D,,,5", ann, nil},
		{"a legend", "", days + "Ann,D,OFF\n\nLegend\nD,08:00-20:00\nLate,14:00-22:00\nAL,Annual leave", ann, nil},
		{"a legend with no title", "", days + "Ann,E,OFF\n\nE,06:00-14:00\nN,21:00-09:00", "Ann 13 06:00-14:00", nil},
		{"a legend in a line", "", "\"E = 06:00-14:00, L = 14:00-22:00\"\n" + days + "Ann,L", "Ann 13 14:00-22:00",
			nil},
		{"totals and open shifts", "", days + "Ann,D\nOpen shifts,D,D\n-,D\nOn duty,1,0,0\nTotal hours,12:00,0:00",
			ann, []string{"2 rows", "no driver"}},
		{"second lines", "", days + "Ann,D,D,D\n,Airport,sick,09:00-10:00\nBreak,12-13",
			"Ann 13 08:00-12:00; Ann 13 13:00-20:00; Ann 15 08:00-20:00", []string{"sick"}},
		{"leave under the grid", "", days + "Ann,D,D,D\n\nLeave\nAnn,2026-03-14,2026-03-15", ann, []string{"2 shifts"}},
		{"a second line with a phone number", "", days + "Ann,D\n9123 4567,18:00-21:00\nBob,D\n9234 5678,MC", ann,
			[]string{"no driver"}},
		{"labels", "",
			days + "Ann,D\nPeak hours,D\nOccupancy,85%,90%\nApproved by:,Joe\n\nNight shift,21:00-09:00", ann, nil},
		{"a row of absentees", "", days + "Ann,D\nBob Lim,D\nOn leave,Bob Lim", ann, nil},
		{"a footnote", "", days + "Ann,D\nBob,D,D\n* Bob on MC 13-14 Mar", ann, nil},
		{"a footnote with a list of days", "", days + "Ann,D\nBob,D,D\n\"Bob on leave 13, 14 Mar\"", ann, nil},
		{"a footnote with no end", "", days + "Ann,D\nBob,D,D\nBob resigned wef 1 Mar", ann, nil},
		{"a footnote that cannot be read", "", days + "Ann,D\nAnn is at the embassy on Friday\nPrepared by Ann",
			ann, []string{"line 3 says something of a driver"}},
		{"a footnote that only says whom to ring", "", days + "Ann,D\nPlease call Ann if you are late", ann,
			[]string{"says something of a driver"}},
		{"a footnote that may be of another's leave", "",
			days + "Ann,D\nBob,D\nBob handles leave requests from 1 Mar", ann, []string{`taken as leave of "Bob"`}},
		{"a footnote of two words", "", days + "Ann,D\n* Ann resigned", ann,
			[]string{"line 3 says something of a driver"}},
		{"a code for leave in a footnote", "", days + "Ann,D\n\nNotes\nAnn MC", ann,
			[]string{"says something of a driver"}},
		{"leave above the grid", "", "Bob on leave 13-14 Mar\n" + days + "Ann,D\nBob,D", ann, nil},
		{"a driver's name in the title", "", "Roster of the team of Ann\n" + days + "Ann,D", ann, nil},
		{"a code after a full name", "", days + "Ann,D\nDan Ong MC,D", ann, []string{"MC"}},
		{"initials like those of others", "", days + "Lee SL,D\nTan KH,D\nDan Ong MC,D",
			"Lee SL 13 08:00-20:00; Tan KH 13 08:00-20:00", []string{"MC"}},
		{"dates of leave in a column", "",
			"Name,13 Mar,14 Mar,15 Mar,Leave dates,Resigned On\nAnn,D,D,,14-15 Mar\nBob,D,D,,,2026-03-01", ann, nil},
		{"initials and departments", "", "Name,Initials,Dept,13 Mar,14 Mar,15 Mar\nLee SL,SL,Front Office,D",
			"Lee SL 13 08:00-20:00", nil},
		{"a legend with dashes", "", days + "Ann,E\n\nLegend\nE - Early shift (06:00-14:00)", "Ann 13 06:00-14:00",
			nil},
		{"remarks", "", "Name,13 Mar,14 Mar,15 Mar,Remarks\nAnn,D,,,Leave balance 4 days\nBob,D,,,Licence expired",
			ann, []string{"Licence expired"}},
		{"a legend of days without work", "", days + "Ann,D,O,T\n\nO,Day off\nT,09:00-17:00,Training", ann, nil},
		{"a revision", "", days + "Ann,D\nBob,D\n\nREVISED\n" + days + "Ann,D\nBob,OFF", ann + "; " + ann,
			[]string{"only the hours in both"}},
		{"a fleet ends with its block", "", days + "Disposal\nBob,D\n\nDriver,16 Mar,17 Mar,18 Mar\nAnn,D",
			"Ann 16 08:00-20:00; Bob 13 08:00-20:00 disposal", nil},
		{"a person called May", "", "Roster March 2026\nPrepared by May Lim\nName,13,14,15\nAnn,D", ann, nil},
		{"grids side by side", "", "Name,13 Mar,14 Mar,15 Mar,Name,13 Mar,14 Mar,15 Mar\nAnn,D,,,Bob,,D",
			"refused", []string{"side by side"}},
		{"a grid on its side", "columns: {start: Date, shift: Ann}", "Date,Ann,Bob\n2026-03-13,D,N", "refused",
			[]string{"turn the grid"}},
		{"a night before leave", "", days + "Ann,N,AL,AL", "Ann 13 21:00-09:00", nil},
		{"sections", "", days + "Ann,D\nDisposal\nBob,D", ann + "; Bob 13 08:00-20:00 disposal", nil},
	})
}

func TestRostersInWorkbooks(t *testing.T) {
	heading := []any{"Driver", march(13), march(14), march(15)}
	grid := func(rows ...[]any) [][]any { return append([][]any{heading, {"Ann", "D"}}, rows...) }
	shifts := xlsxtest.Sheet{Name: "Shifts", Rows: grid([]any{"Bob Lim", "D", "D"})}
	hidden := xlsxtest.Workbook(xlsxtest.Sheet{Name: "Roster", Rows: shifts.Rows, HiddenLines: []int{3}})
	const both = ann + "; Bob Lim 13 08:00-20:00; Bob Lim 14 08:00-20:00"
	checkRosters(t, []rosterCase{
		{"a hidden row", "", hidden, ann, []string{"1 hidden row", "line 3"}},
		{"a hidden row that is skipped", "hidden_rows: skip", hidden, ann, nil},
		{"a hidden row that counts", "hidden_rows: count", hidden, both, nil},
		{"a struck shift", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Roster", Rows: grid([]any{"Bob", xlsxtest.Struck("D")})}), ann,
			[]string{"struck-out"}},
		{"a shift merged over days", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Roster", Rows: grid(), Merged: []string{"B2:C2"}}),
			ann + "; Ann 14 08:00-20:00", nil},
		{"leave merged over rows", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Roster", Merged: []string{"A3:A4", "D3:D4"}, Rows: xlsxtest.Cells(
				"driver|start|end|status", "Ann|2026-03-13 08:00|20:00", "Bob|2026-03-12 08:00|20:00|Leave",
				"|2026-03-13 08:00|20:00")}), ann, []string{"2 rows"}},
		{"a team's count", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Roster", Merged: []string{"D2:D3"}, Rows: xlsxtest.Cells(
				"driver|start|end|count", "Ann|2026-03-13 08:00|20:00|2", "Bob|2026-03-13 08:00|20:00")}),
			ann + "; Bob 13 08:00-20:00", nil},
		{"shifts that became dates", "", xlsxtest.Workbook(xlsxtest.Sheet{Name: "Roster", Rows: grid(
			[]any{"Bob", march(173), march(201), "OFF"}, []any{"Cy", "D", "OFF", "OFF"})}),
			ann + "; Cy 13 08:00-20:00", []string{"line 3", "is a date"}},
		{"shifts that became a run of dates", "", xlsxtest.Workbook(xlsxtest.Sheet{Name: "Roster", Rows: grid(
			[]any{"Bob", march(170), march(171), march(172)}, []any{"Cy", "D"})}), "refused",
			[]string{"roster:3", "made dates"}},
		{"a formula", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Roster",
				Rows: grid([]any{"Bob", xlsxtest.Formula("B2"), "OFF"},
					[]any{"Total", xlsxtest.Formula("COUNTA(B2:B3)")})}), ann,
			[]string{"formula with no stored value"}},
		{"a sheet of leave", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Leave",
				Rows: [][]any{{"Employee", "Requested", "From", "To", "Status"},
					{"LIM, Bob", march(1), march(13), march(14), "Approved"},
					{"Ann", march(1), march(13), march(13), "Rejected"}}}, shifts), ann,
			[]string{"2 shifts", `of "Leave"`}},
		{"leave beside a named sheet", "sheet: Shifts",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Sheet2", Rows: xlsxtest.Cells("Bob Lim|2026-03-13|2026-03-14|sick")}), ann,
			[]string{"2 shifts"}},
		{"a grid of leave", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Absences", Rows: [][]any{heading, {"Bob Lim", "x", "x"}}}), ann,
			[]string{"2 shifts"}},
		{"leave of a stranger", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Leave", Rows: xlsxtest.Cells("Name|Date", "B. Lim|2026-03-13")}), both,
			[]string{`"B. Lim"`}},
		{"leave with no readable date", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Leave", Rows: xlsxtest.Cells("Name|Dates", "Ann|next week")}), "refused",
			[]string{`"Ann"`, "next week"}},
		{"a sheet for each fleet", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "In-house", Rows: grid()},
				xlsxtest.Sheet{Name: "Disposal", Rows: xlsxtest.Cells(
					"start|end|count", "2026-03-13 14:00|22:00|6")},
				xlsxtest.Sheet{Name: "About", Rows: xlsxtest.Cells("Printed|2026-03-12 10:00")}),
			"13 14:00-22:00 disposal x6; " + ann, nil},
		{"a draft", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Final", Rows: grid()},
				xlsxtest.Sheet{Name: "Draft", Rows: shifts.Rows}), ann, nil},
		{"two versions", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "A", Rows: grid()},
				xlsxtest.Sheet{Name: "B", Rows: [][]any{heading, {"Ann", "10-22"}}}),
			"Ann 13 10:00-20:00; Ann 13 10:00-20:00", []string{"only the hours in both"}},
		{"two versions with other drivers", "",
			xlsxtest.Workbook(shifts, xlsxtest.Sheet{Name: "Shifts v2", Rows: grid([]any{"Cy", "D"})}),
			ann + "; " + ann + "; Bob Lim 14 08:00-20:00", []string{"only the hours in both"}},
		{"sheets that are no duty", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Open Shifts", Rows: xlsxtest.Cells("start|end", "2026-03-13 10:00|18:00")},
				xlsxtest.Sheet{Name: "Hours", Rows: [][]any{heading, {"Ann", 12, 8.5}}},
				xlsxtest.Sheet{Name: "Leave balance",
					Rows: xlsxtest.Cells("Name|Joined|As at", "Ann|2020-03-15|2026-12-31")},
				xlsxtest.Sheet{Name: "Staff",
					Rows: xlsxtest.Cells("Name|Start date|Licence until|Leave", "Ann|2020-03-01|2028-03-02|14")},
				xlsxtest.Sheet{Name: "Bookings",
					Rows: xlsxtest.Cells("driver|start|end", "Cy|2026-03-13 10:00|11:00")}), both, nil},
		{"a sheet of training", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Training",
					Rows: xlsxtest.Cells("driver|start|end", "Bob Lim|2026-03-13 09:00|2026-03-14 17:00")}), ann, nil},
		{"leave under a title", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Sheet2",
					Rows: xlsxtest.Cells("Annual leave", "driver|start|end", "Bob Lim|2026-03-13|2026-03-14")}),
			ann, nil},
		{"leave as a period", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Leave", Rows: xlsxtest.Cells("Name|Period", "Bob|13-15 Mar 2026")}), ann, nil},
		{"leave as a number of days", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Leave", Rows: xlsxtest.Cells("Name|From|Days", "Bob Lim|2026-03-11|4")}),
			ann, nil},
		{"leave with no end", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Sick", Rows: xlsxtest.Cells("Name|From|To", "Bob Lim|2026-03-11|")}), ann,
			[]string{"no last day"}},
		{"a second period of leave", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Leave",
					Rows: xlsxtest.Cells("Name|From|To", "Bob Lim|2026-03-01|2026-03-02",
						"|2026-03-13|2026-03-14")}), ann,
			nil},
		{"leave with no header", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Leave", Rows: xlsxtest.Cells("Bob|2026-03-13|2026-03-14")}), ann, nil},
		{"leave up to midnight", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Time Off", Rows: xlsxtest.Cells("Member|Start Date|Start Time|End Date|End Time",
					"Bob Lim|2026-03-13|00:00|2026-03-14|00:00")}), ann + "; Bob Lim 14 08:00-20:00", nil},
		{"a mapped column that one sheet lacks", "columns: {driver: Member}",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Own",
				Rows: xlsxtest.Cells("Member|start|end", "Ann|2026-03-13 08:00|20:00")},
				xlsxtest.Sheet{Name: "Base", Rows: xlsxtest.Cells("start|end|count", "2026-03-13 14:00|22:00|6")}),
			"13 14:00-22:00 base x6; " + ann, nil},
		{"a sheet of certificates", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Training",
					Rows: xlsxtest.Cells("Name|Course|Completed|Expires", "Ann|First aid|2026-03-01|2028-03-01")}),
			both,
			nil},
		{"a week that is named after its holidays", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Easter Holidays", Rows: grid()},
				xlsxtest.Sheet{Name: "About", Rows: xlsxtest.Cells("x")}), ann, nil},
		{"other facts by weekday", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Cars",
				Rows: xlsxtest.Cells("Name|Mon|Tue|Wed|Thu|Fri", "Ann|van|van|off")}, shifts), both,
			[]string{`"Cars" was not read`}},
		{"shifts by weekday", "",
			xlsxtest.Workbook(shifts,
				xlsxtest.Sheet{Name: "Next", Rows: xlsxtest.Cells("Name|Mon|Tue|Wed|Thu|Fri", "Ann|D|D|off")}),
			"refused", []string{"do not say the week"}},
		{"only unknown codes by weekday", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Week",
				Rows: xlsxtest.Cells("Name|Mon|Tue|Wed|Thu|Fri", "Ann|Q|Q|Z")},
				xlsxtest.Sheet{Name: "About", Rows: xlsxtest.Cells("x")}), "refused", []string{"do not say the week"}},
		{"only a copy", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Copy of Roster", Rows: grid()},
				xlsxtest.Sheet{Name: "Phones", Rows: xlsxtest.Cells("driver|phone", "Ann|1")}), ann, nil},
		{"two counts", "",
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "A",
				Rows: xlsxtest.Cells("start|end|count", "2026-03-13 14:00|22:00|6")},
				xlsxtest.Sheet{Name: "B", Rows: xlsxtest.Cells("start|end|count", "2026-03-13 14:00|22:00|7")}),
			"refused", []string{"roster.sheet"}},
	})
}

func calendarOf(events ...string) string {
	text := "BEGIN:VCALENDAR\nVERSION:2.0\n"
	for _, event := range events {
		text += "BEGIN:VEVENT\n" + strings.ReplaceAll(event, "|", "\n") + "\nEND:VEVENT\n"
	}
	return strings.ReplaceAll(text+"END:VCALENDAR\n", "\n", "\r\n")
}

func TestRostersInCalendars(t *testing.T) {
	const day = "DTSTART;TZID=Asia/Singapore:20260313T080000|DTEND:20260313T120000Z|"
	titled := func(title, want string, says ...string) rosterCase {
		return rosterCase{title, "", calendarOf(day + "SUMMARY:" + title), want, says}
	}
	checkRosters(t, []rosterCase{
		titled("Ann", ann), titled("Ann as Driver at Holiday Inn", ann), titled("Day shift: Ann (airport)", ann),
		titled("Ann - 08:00-20:00", ann), titled("Driver 7", "Driver 7 13 08:00-20:00"),
		titled("Ann sick", "", "Ann sick"), titled("Ann - dentist", "", "unknown"),
		titled("Open shift", "", "no driver"),
		titled("Staff meeting", "", "no driver"), titled("Fire Drill", "", "unknown"),
		titled("Bob No Show", "", "not worked"), titled("Car 3 servicing", "", "unknown"),
		{"attendees", "",
			calendarOf(day +
				"SUMMARY:Airport duty|ATTENDEE;CN=Ann:mailto:a@example.com|ATTENDEE;CN=Bob;PARTSTAT=DECLINED:mailto:b@example.com"), ann, []string{"declined"}},
		{"a cancelled event", "", calendarOf(day+"SUMMARY:Ann", day+"SUMMARY:Bob|STATUS:CANCELLED"), ann,
			[]string{"CANCELLED"}},
		{"repeats and leave", "", calendarOf(day+"UID:1|SUMMARY:Ann|RRULE:FREQ=DAILY;COUNT=5|EXDATE:20260314T000000Z",
			"SUMMARY:Ann - Annual leave|DTSTART;VALUE=DATE:20260315|DTEND;VALUE=DATE:20260317"),
			ann + "; Ann 17 08:00-20:00", []string{"2 shifts"}},
	})
}

func TestAHeadingWithNoYearTakesThatOfItsTitle(t *testing.T) {
	roster, err := rosterCase{data: "Roster March 2025\nName,13 Mar,14 Mar,15 Mar\nAnn,D"}.read(t)
	Must(t, err)
	Equal(t, "year", roster.Shifts[0].Start.Year(), 2025)
}

func TestADayOnWhichAllAreOffIsStillOneOfTheRoster(t *testing.T) {
	roster, err := rosterCase{data: days + "Ann,D,OFF,\nBob,D,AL,"}.read(t)
	Must(t, err)
	Equal(t, "days", len(roster.Days), 2)
}
