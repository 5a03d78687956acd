package ingest_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/ingest"
	. "github.com/limobot/limobot/internal/testkit"
)

type mapping = map[string][]string

func propose(t *testing.T, data string) ingest.BookingsProposal {
	t.Helper()
	p, err := ingest.ProposeBookings(table.Export{Data: data}, Config(t, ""))
	Must(t, err)
	return p
}

func TestAProposalCoversColumnsDatesTypesAndStatuses(t *testing.T) {
	p := propose(t, `Limousine report
Ref;Booking Date;Booking Time;Pick-up Date;Pick-up Time;Drop-off Time;Service;Job Status;Chauffeur;Fare
7;12.03.2026;09:00;13.03.2026;10:00;11:20;Tour;Held;A;45000
8;12.03.2026;09:30;14.03.2026;11:00;12:20;Tour;Done;B;46000
`)
	Equal(t, "columns", p.Columns, mapping{
		"id":        {"Ref"},
		"booked_at": {"Booking Date", "Booking Time"},
		"start":     {"Pick-up Date", "Pick-up Time"},
		"end":       {"Drop-off Time"},
		"type":      {"Service"},
		"status":    {"Job Status"},
		"driver":    {"Chauffeur"},
	})
	Equal(t, "date order", p.DateOrder, timeparse.DMY)
	Equal(t, "types", p.Types, map[string]ingest.JobLength{"Tour": {Mean: 80 * time.Minute, Jobs: 2}})
	Equal(t, "unknown statuses", p.Statuses, []string{"Held"})
}

func TestPlainExportsNeedOnlyAMapping(t *testing.T) {
	for _, c := range []struct {
		name, data string
		want       mapping
	}{
		{"an id that repeats",
			"id,created,when\n1,2026-03-01 08:00,2026-03-31 10:00\n1,2026-03-01 08:00,2026-03-31 11:00\n",
			mapping{"booked_at": {"created"}, "id": {}, "start": {"when"}}},
		{"German names", "Tag,Zeit\n2026-03-31,10:00\n", mapping{"start": {"Tag", "Zeit"}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := propose(t, c.data)
			Equal(t, "columns", p.Columns, c.want)
			Equal(t, "date order", p.DateOrder, "")
			Equal(t, "types", p.Types, nil)
			Equal(t, "unknown statuses", p.Statuses, nil)
		})
	}
}

func TestProposalsGoByMeaningAndByValues(t *testing.T) {
	for _, c := range []struct {
		name, data string
		want       mapping
	}{
		{"abbreviations", "Conf#,PU Date,PU Time,DO Time\n1,03/13/2026,09:00 AM,05:00 PM",
			mapping{"id": {"Conf#"}, "start": {"PU Date", "PU Time"}, "end": {"DO Time"}}},
		{"a flight's time", "Ref,Date,Flight No,Flight Time,Pickup Time\n1,2026-03-13,XX1,12:00,09:00",
			mapping{"id": {"Ref"}, "start": {"Date", "Pickup Time"}}},
		{"an ETA", "Date,ETA,Time\n2026-03-13,12:00,09:00", mapping{"start": {"Date", "Time"}}},
		{"a payment's date", "Payment Date,Service Date,Time\n2026-03-01 10:11,2026-03-13,09:00",
			mapping{"start": {"Service Date", "Time"}}},
		{"a payment's status, by name",
			"Booking ID,Pickup,Payment Status,Booking Status\n1,2026-03-13 09:00,Void,Confirmed",
			mapping{"id": {"Booking ID"}, "start": {"Pickup"}, "status": {"Booking Status"}}},
		{"a payment's status, by values",
			"Pickup,Status,Stage\n2026-03-13 09:00,Void,Confirmed\n2026-03-13 09:00,Unpaid,Cancelled",
			mapping{"start": {"Pickup"}, "status": {"Stage"}}},
		{"a database's names under a title", "Limousine Bookings\nBKG_NUM,BKG_DT,BKG_TM\n1,2026-03-13,09:00",
			mapping{"id": {"BKG_NUM"}, "start": {"BKG_DT", "BKG_TM"}}},
		{"round times", "T1,T2\n2026-03-01 10:13,2026-03-13 09:00\n2026-03-02 11:47,2026-03-13 09:30",
			mapping{"start": {"T2"}}},
		{"a booking time after the start", "Pickup,Order Closed\n2026-03-13 09:00,2026-03-20 09:00",
			mapping{"start": {"Pickup"}}},
		{"two dates and one time", "Booking Date,Date,Time\n2026-03-01,2026-03-13,09:00",
			mapping{"booked_at": {"Booking Date"}, "start": {"Date", "Time"}}},
		{"a return and a length",
			"Pickup Date,Pickup Time,Return Date,Return Time,Hours\n2026-03-13,09:00,2026-03-14,18:00,4",
			mapping{
				"start":    {"Pickup Date", "Pickup Time"},
				"return":   {"Return Date", "Return Time"},
				"duration": {"Hours"},
			}},
	} {
		t.Run(c.name, func(t *testing.T) { Equal(t, "columns", propose(t, c.data).Columns, c.want) })
	}
}

func TestTheUnitOfADurationGoesByItsSize(t *testing.T) {
	for number, want := range map[string]string{"14": "hours", "15": "minutes", "600": "minutes", "601": "seconds"} {
		Equal(t, number, propose(t, "Pickup,Duration\n2026-03-13 09:00,"+number).DurationUnit, want)
	}
}

func TestLengthsAreLearnedFromEnds(t *testing.T) {
	data := "start,end,type\n"
	for _, minutes := range []int{20, 30, 30, 30, 40, 600} { // the last was not closed on time
		data += fmt.Sprintf("2026-03-13 09:00,%02d:%02d,Airport Arrival\n", 9+minutes/60, minutes%60)
	}
	p := propose(t, data)
	want := ingest.JobLength{Mean: 30 * time.Minute, SD: 7 * time.Minute, Jobs: 5}
	Equal(t, "types", p.Types, map[string]ingest.JobLength{"Airport Arrival": want})
	Equal(t, "rows shown", len(p.Examples), 3)
}

func TestProposalsForRosters(t *testing.T) {
	for _, c := range []struct {
		name, data string
		want       ingest.RosterProposal
	}{
		{
			name: "a list with times",
			data: "Rota\nEmployee,Date,Start Time,End Time,Meal Break,Shift Status\n" +
				"Ann,13/03/2026,08:00,20:00,30,Published\nBob,13/03/2026,08:00,20:00,,Standby",
			want: ingest.RosterProposal{
				Columns: mapping{
					"driver": {"Employee"},
					"start":  {"Date", "Start Time"},
					"end":    {"End Time"},
					"break":  {"Meal Break"},
					"status": {"Shift Status"},
				},
				DateOrder:       timeparse.DMY,
				UnknownStatuses: []string{"Standby"},
			},
		},
		{
			name: "a list with codes",
			data: "Name,Day,Duty,Supplier\nAnn,2026-03-13,E,Own\nBob,2026-03-13,8-20,Premier",
			want: ingest.RosterProposal{
				Columns:       mapping{"driver": {"Name"}, "start": {"Day"}, "shift": {"Duty"}, "fleet": {"Supplier"}},
				UnknownCodes:  []string{"E"},
				UnknownFleets: []string{"Premier"},
			},
		},
		{
			name: "a grid with a legend",
			data: "Team,Name,13 Mar,14 Mar,15 Mar\nA,Ann,E,Q,AL\n\nKey\nE,06:00-14:00",
			want: ingest.RosterProposal{
				Columns:      mapping{"driver": {"Name"}},
				Codes:        map[string]string{"E": "06:00-14:00"},
				UnknownCodes: []string{"Q"},
			},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			p, err := ingest.ProposeRoster(table.Export{Data: c.data}, *Config(t, ""), march(13))
			Must(t, err)
			p.Examples = nil
			Equal(t, "proposal", p, c.want)
		})
	}
}

func TestAProposalTakesCarsThatOnlyALaterTableHas(t *testing.T) {
	// The second header is too far down to be found when the file is opened.
	first := "id,start\n1,2026-03-13 09:00\n" + strings.Repeat("Page 1\n", 100)
	p := propose(t, first+"id,start,cars\n2,2026-03-13 10:00,2\n")
	Equal(t, "columns", p.Columns, mapping{"id": {"id"}, "start": {"start"}})
	Equal(t, "a job for each car", len(p.Examples), 3)
}
