package ingest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
)

// supplyOf reads a roster, and describes its shifts and its rejected rows.
func supplyOf(t *testing.T, settings, data string) (shifts, rejected []string) {
	t.Helper()
	c := Config(t, "fleet: {classes: {saloon: {}, van: {}}}\nroster: {max_rejected: 100, "+settings+"}")
	roster, err := ingest.ReadRoster(table.Export{Name: "roster", Data: data}, c, march(13))
	Must(t, err)
	for _, s := range roster.Shifts {
		shifts = append(shifts, fmt.Sprint(s.Driver, ":", s.Fleet, ":", s.Count))
	}
	for _, r := range roster.Tally().Rejections {
		rejected = append(rejected, r.Reason)
	}
	return shifts, rejected
}

func TestADayOffMayStandInAnyMappedColumn(t *testing.T) {
	const settings = "codes: {ZZ: off}, statuses: {off: [Dentist]}, columns: {start: [Day, From], end: To}"
	header := []string{"Driver", "Day", "From", "To", "Fleet", "Class", "Count", "Break", "Vehicle", "Status", "Note"}
	const ann = "Ann,2026-03-13,08:00,16:00,own,van,1,,,,"
	for column := 2; column < len(header); column++ {
		for _, word := range []string{"OFF", "Day off", "RD", "AL", "Sick", "Annual Leave", "ZZ", "Dentist"} {
			for _, times := range []string{",", "08:00,16:00"} {
				bob := strings.Split("Bob,2026-03-13,"+times+",,,,,,,", ",")
				bob[column] = word
				data := strings.Join([]string{strings.Join(header, ","), ann, strings.Join(bob, ",")}, "\n")
				shifts, rejected := supplyOf(t, settings, data)
				name := fmt.Sprintf("%s under %s, with times %q", word, header[column], times)
				Equal(t, name, shifts, []string{"Ann:in_house:1"})
				Equal(t, name+": rejected", rejected, nil)
			}
		}
	}
}

func TestWordsForLeaveInTheFleetColumn(t *testing.T) {
	const columns = "columns: {start: [Day, From], end: To, fleet: Duty"
	const listed = "}, fleets: {disposal: [AL, OFF]}"
	for _, c := range []struct {
		name, settings, rows string
		shifts               []string
		rejected             int
	}{
		{"it is the status too", ", status: Duty}", "Bob,2026-03-13,,,OFF,", nil, 0},
		{"a looser phrase", "}", "Bob,2026-03-13,,,Public Holiday,", nil, 0},
		{"a vendor's name is no leave", "}", "Bob,2026-03-13,08:00,16:00,Holiday Cars,", nil, 1},
		{"an unknown word with no times", "}", "Bob,2026-03-13,,,Early,", nil, 1},
		{"listed, with times", listed, "Bob,2026-03-13,08:00,16:00,AL,", []string{"Bob:disposal:1"}, 0},
		{"listed, with no times", listed, "Bob,2026-03-13,,,OFF,", nil, 0},
		{"listed, with half its times", listed, "Bob,2026-03-13,08:00,,AL,", nil, 1},
		{"it cancels another row", "}", "Bob,2026-03-13,08:00,16:00,own,\nBob,2026-03-13,,,MC,", nil, 0},
		{"a day off leaves last night's shift", "}", "Bob,2026-03-12,21:00,09:00,own,\nBob,2026-03-13,,,OFF,",
			[]string{"Bob:in_house:1"}, 0},
		{"cars of no stated fleet are cancelled in each", "}", ",2026-03-13,08:00,16:00,Cancelled,6",
			[]string{":in_house:0", ":base:0", ":disposal:0"}, 0},
		{"a word for the count is no cars", "}", ",2026-03-13,08:00,16:00,base,OFF", []string{":base:0"}, 0},
		{"a word for the driver", "}", "OFF,2026-03-13,08:00,16:00,own,", nil, 0},
		{"a name like a code", "}", "Al,2026-03-13,08:00,16:00,own,", []string{"Al:in_house:1"}, 0},
	} {
		shifts, rejected := supplyOf(t, columns+c.settings, "Driver,Day,From,To,Duty,Count\n"+c.rows)
		Equal(t, c.name, shifts, c.shifts)
		Equal(t, c.name+": rejected", len(rejected), c.rejected)
	}
}

func TestLeaveAmongFleetsInOtherLayouts(t *testing.T) {
	for name, data := range map[string]string{
		"a grid": "Driver,Fleet,13 Mar,14 Mar,15 Mar\nAnn,base,8-20,,\nBob,AL,8-20,8-20,",
		"a column that is not mapped": "Driver,Start,End,Duty\n" +
			"Ann,2026-03-13 08:00,16:00,base\nBob,2026-03-13 08:00,16:00,OFF",
	} {
		shifts, rejected := supplyOf(t, "", data)
		Equal(t, name, shifts, []string{"Ann:base:1"})
		Equal(t, name+": rejected", rejected, nil)
	}
}

func TestAProposalAsksOnlyForTheFleetsThatMatter(t *testing.T) {
	const list = "Employee,Day,From,To,Duty,Status,Count\nAnn,13/03/2026,06:00,15:00,Hired,,\n"
	for _, c := range []struct {
		name, data string
		want       []string
	}{
		{"a day off", list + "Bob,13/03/2026,,,OFF,,\nCy,13/03/2026,06:00,15:00,Early,,", []string{"Hired", "Early"}},
		{"leave with times", list + "Bob,13/03/2026,06:00,15:00,AL,,", []string{"Hired"}},
		{"leave in the status", list + "Bob,13/03/2026,06:00,15:00,Late,Sick,", []string{"Hired"}},
		{"leave for the times", list + "Bob,13/03/2026,OFF,OFF,Late,,", []string{"Hired"}},
		{"a row that may be worked", list + "Bob,13/03/2026,06:00,15:00,Late,Standby,", []string{"Hired", "Late"}},
		{"cancelled cars", list + ",13/03/2026,06:00,15:00,Acme,Cancelled,6", []string{"Hired", "Acme"}},
		{"a grid", "Name,Fleet,13 Mar,14 Mar,15 Mar\nAnn,Acme,8-20,OFF,\nBob,Pool,AL,AL,OFF", []string{"Acme"}},
	} {
		p, err := ingest.ProposeRoster(table.Export{Data: c.data}, *Config(t, ""), march(13))
		Must(t, err)
		Equal(t, c.name, p.UnknownFleets, c.want)
	}
}
