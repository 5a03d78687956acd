package ingest_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
)

func readShifts(t *testing.T, settings, data string) (shifts []string, roster *ingest.Roster, err error) {
	c := Config(t, "roster: {codes: {D: 8:00-20:00, N: 9pm-9am, AL: leave}, fleets: {base: Premier}, "+settings+"}")
	if roster, err = ingest.ReadRoster(table.Export{Name: "roster", Data: data}, c,
		Time(t, "Asia/Singapore", "2026-01-02")); err != nil {
		return nil, roster, err
	}
	for _, s := range roster.Shifts {
		shifts = append(shifts,
			fmt.Sprint(s.Driver, " ", s.Fleet, " ", s.Start.Format("2006-01-02 15"), " ", s.End.Sub(s.Start).Hours()))
	}
	slices.Sort(shifts)
	return shifts, roster, nil
}

func TestEachLayoutOfOneRoster(t *testing.T) {
	day := func(d int) time.Time { return time.Date(2025, 12, d, 0, 0, 0, 0, time.UTC) }
	for name, c := range map[string][2]string{
		"rows": {"",
			"Driver,Fleet,Start,End\nA,In-House,2025-12-31 08:00,2025-12-31 20:00\n" +
				"A,,2026-01-01 21:00,2026-01-02 09:00\nB,premier,2026-01-01 08:00,20:00\n"},
		"rows with one date": {"columns: {driver: Name, start: [Day, From], end: To}",
			"Name,Fleet,Day,From,To\nA,,31/12/2025,0800,2000\nA,,1/1/2026,2100,0900\nB,Base,1/1/2026,0800,2000\n"},
		"rows with codes": {"columns: {start: Date}",
			"Driver,Fleet,Date,Shift\nA,,2025-12-31,D\nA,,2026-01-01,n\nA,,2026-01-02,OFF\nB,base,2026-01-01,8-20\n"},
		"a grid": {"",
			"Roster,2025-12-31,2026-01-02\n\nName,Fleet,2025-12-31,2026-01-01,2026-01-02,Hours\n,,Wed,Thu,Fri\n" +
				"A,,8:00-20:00,N,off,24\nB,Premier,AL,D,,12\nTotal,,1,2,0\n"},
		"a grid with no years": {"", ",Fleet,Wed 31 Dec,Thu 1 Jan\nA,,D,N\nB,base,-,D\n"},
		"stacked weeks": {"",
			"Driver,Fleet,29/12,30/12,31/12\nA,,,,D\nDriver,Fleet,01/01,02/01,03/01\nA,,N\nB,base,D\n"},
		"a workbook's grid": {"",
			excel(t, false, []any{"Driver", "Fleet", day(31), day(32), day(33)}, []any{"A", nil, "D", "N"},
				[]any{"B", "base", nil, "D"})},
	} {
		shifts, roster, err := readShifts(t, c[0], c[1])
		Must(t, err)
		Equal(t, name, shifts, []string{
			"A in_house 2025-12-31 08 12", "A in_house 2026-01-01 21 12", "B base 2026-01-01 08 12",
		})
		Equal(t, name+": rejected", roster.Tally().Rejections, nil)
	}
}

func TestRosterRowsThatWouldInventSupplyAreRejected(t *testing.T) {
	_, roster, err := readShifts(t, "max_rejected: 100", `driver,fleet,start,end,count
A,contractor,2026-01-02 08:00,2026-01-02 20:00,1
A,in_house,2026-01-02 08:00,2026-02-02 20:00,1
A,in_house,2026-01-02 08:00,2026-01-01 20:00,1
A,in_house,2026-01-02 08:00,,1
,disposal,2026-01-02 08:00,2026-01-02 12:00,2.5
,disposal,2026-01-02 08:00,2026-01-02 12:00,N/A
`)
	Must(t, err)
	Equal(t, "shifts", len(roster.Shifts), 1)
	Contains(t, roster.Tally().Rejections, `roster:2: fleet "contractor"`, "roster.fleets", "roster:3: end",
		"over 2 days", "not after the start", "roster:5: end is blank", "not a whole number")

	for data, want := range map[string]string{
		"Driver,1 Jan,2 Jan,3 Jan\n" +
			"A,X,X,X": `"X" on 1 Jan is neither times such as 08:00-20:00 nor a known code; add it to roster.codes`,
		"Driver,1,2,3\nA,D,D,D":                     "its headings do not say the month",
		"Driver,01/02/26,02/02/26,03/02/26\nA,D,,D": "set roster.date_order",
		"driver,start\nA,2026-01-02 08:00":          `no column "end"`,
	} {
		_, _, err := readShifts(t, "", data)
		Contains(t, err, want)
	}
}

func TestRostersThatWouldOverstateSupply(t *testing.T) {
	const header, base, hired = "driver,fleet,start,end,count,status\n", ",base,2026-01-02 00:00,24:00,10,\n",
		"TBA,disposal,2026-01-02 08:00,16:00,1,confirmed\n"
	for _, c := range []struct {
		data   string
		shifts int
		note   string
	}{
		{header + base + hired + header + base + hired, 2, "the second half repeats the first"},
		{header + base + hired + hired, 3, ""},
		{header + base + hired + "A,,2026-01-02 9:00,5:00,,\n", 2, "would make a shift of 20 h"},
		{"Driver,1 Jan,2 Jan,3 Jan\nA,9-5,D,D\nVACANT,D,D,D\n", 2, `"9-5" on 1 Jan would make a shift of 20 h`},
		{header + base + "A,,2026-01-02 08:00,20:00,,Sick\nB,,2026-01-02 08:00,20:00,,cancelled\n", 1,
			"2 rows left out of supply"},
		{"driver,start,end,shift\nA,2026-01-02 08:00,20:00,AL\nB,2026-01-02 08:00,20:00,Early\n", 1, ""},
		{header + ",disposal,2025-12-02 08:00,2026-01-02 16:00,6,\n", 1, "of over a day"},
		{"start,end,No. of cars\n2026-01-02 08:00,20:00,6\n", 1, `roster.columns.count to "No. of cars"`},
	} {
		shifts, roster, err := readShifts(t, "", c.data)
		Must(t, err)
		tally := roster.Tally()
		Equal(t, c.data, len(shifts), c.shifts)
		Contains(t, tally.AllWarnings(), c.note)
	}
}

func TestRowsWithNoCarsAreKeptWhereTheyOverruleAnotherSource(t *testing.T) {
	const rows = `driver,fleet,start,end,count,status
Vendor,disposal,2026-03-20 14:00,22:00,0,
,disposal,2026-03-20 14:00,22:00,6,cancelled
H1,disposal,2026-03-20 14:00,22:00,1,sick
Team A,in_house,2026-03-20 08:00,20:00,9,cancelled
A01,in_house,2026-03-20 08:00,20:00,1,sick
`
	kept := func(yaml string) (shifts []string) {
		roster, err := ingest.ReadRoster(table.Export{Name: "roster.csv", Data: rows}, Config(t, yaml), time.Time{})
		Must(t, err)
		for _, s := range roster.Shifts {
			shifts = append(shifts, fmt.Sprint(s.Fleet, ":", s.Driver, ":", s.Count))
		}
		return shifts
	}
	Equal(t, "alone", kept(""), []string{"disposal::0", "disposal::0", "in_house::0"})
	const rotation = "fleet: {rotations: [{drivers: 9, hours: 08:00-20:00, first_day: 2026-03-20}]}"
	Equal(t, "beside a rotation", kept(rotation),
		[]string{"disposal::0", "disposal::0", "in_house::0", "in_house:A01:0"})
}

func TestTwoVehicleColumnsDoNotStopARoster(t *testing.T) {
	shifts, _, err := readShifts(t, "", "Driver,Start,End,Vehicle,Vehicle\nA,2025-12-31 08:00,20:00,SLD 1,Benz\n")
	Must(t, err)
	Equal(t, "shifts", shifts, []string{"A in_house 2025-12-31 08 12"})
}
