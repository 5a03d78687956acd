package ingest_test

import (
	"testing"

	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestWants(t *testing.T) {
	const header = "start,end,skill,drivers\n"
	wants, err := ingest.ReadWants(csvFile(header+"2026-03-13 22:00,06:00,VIP,2\n2026-03-13 09:00,,,0\nTotal,,,2"),
		Config(t, ""))
	Must(t, err)
	Equal(t, "wants", wants, []ingest.Want{
		{Start: at(t, "13 22:00"), End: at(t, "14 06:00"), Skill: "VIP", Drivers: 2},
		{Start: at(t, "13 09:00"), End: at(t, "13 10:00")},
	})

	for data, want := range map[string]string{
		header + "2026-03-13 09:00,,,":       "file.csv:2: drivers is blank",
		header + "2026-03-13 09:00,09:00,,1": `end "09:00" is not after the start`,
		"start,cars\n2026-03-13 09:00,1":     "it needs one column each called start and drivers",
	} {
		_, err := ingest.ReadWants(csvFile(data), Config(t, ""))
		Contains(t, err, want)
	}
}

func TestTotals(t *testing.T) {
	for period, wantDays := range map[string]float64{"Week": 7, "Month": 30.4375, "Period": 0} {
		data := period + ",Pre-booked,Ad hoc\n1,10,3\n2,12,0\nTotal,22,3"
		series, days, err := ingest.ReadTotals(csvFile(data), Config(t, ""))
		Must(t, err)
		Equal(t, period+": series", series, [][]float64{{10, 12}, {3, 0}})
		Equal(t, period+": days", days, wantDays)
	}
}
