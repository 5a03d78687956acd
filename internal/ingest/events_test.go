package ingest_test

import (
	"testing"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
)

const eventsHeader = "name,start,end,status,attendance,add,ratio,entered\n"

func TestEvents(t *testing.T) {
	events, err := ingest.ReadEvents(csvFile(eventsHeader+`One day,2026-03-13,,,,,,
Three days,2026-03-13,2026-03-15,Tentative,5000,,0.01,2026-03-01
Past midnight,2026-03-13 19:00,01:00,confirmed,,-2.5,20,
Called off,some day,,Cancelled,,,,
Total,,,,5000,,,`), Config(t, ""))
	Must(t, err)
	Equal(t, "events", events, []fleet.Event{
		{Name: "One day", Start: at(t, "13 00:00"), End: at(t, "14 00:00")},
		{
			Name: "Three days", Start: at(t, "13 00:00"), End: at(t, "16 00:00"),
			Tentative: true, Attendance: 5000, Ratio: 0.01, Entered: at(t, "01 00:00"),
		},
		{Name: "Past midnight", Start: at(t, "13 19:00"), End: at(t, "14 01:00"), Add: -2.5, Ratio: 20},
	})
}

func TestOneBadEventRefusesTheTable(t *testing.T) {
	for row, want := range map[string]string{
		"Fair,soon,,,,,,":                 `start "soon" is not a date or time`,
		"Fair,2026-03-13,2026-03-12,,,,,": "the end is not after the start",
		"Fair,2026-03-13,,maybe,,,,":      `status "maybe" is not definite, tentative or cancelled`,
		"Fair,2026-03-13,,,,10001,,":      `add "10001" is not from -10000 to 10000`,
		"Fair,2026-03-13,,,,,0,":          `ratio "0" is not from 0.01 to 20`,
		"Fair,2026-03-13,,,,,21,":         `ratio "21" is not from 0.01 to 20`,
		"Fair,2026-03-13,,,,,,lately":     `entered "lately" is not a date`,
	} {
		_, err := ingest.ReadEvents(csvFile(eventsHeader+row), Config(t, ""))
		Contains(t, err, "file.csv:2: "+want+"; correct that row")
	}
}
