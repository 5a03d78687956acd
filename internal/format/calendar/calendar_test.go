package calendar_test

import (
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/calendar"
	. "github.com/limobot/limobot/internal/testkit"
)

const outlookZone = "BEGIN:VTIMEZONE|TZID:GMT Standard Time|" +
	"BEGIN:STANDARD|DTSTART:16011028T020000|RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10|TZOFFSETFROM:+0100|TZOFFSETTO:-0000|END:STANDARD|" +
	"BEGIN:DAYLIGHT|DTSTART:16010325T010000|RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=3|TZOFFSETFROM:-0000|TZOFFSETTO:+0100|END:DAYLIGHT|" +
	"END:VTIMEZONE|"

func file(events string) string {
	return strings.ReplaceAll(
		"BEGIN:VCALENDAR|"+outlookZone+"BEGIN:VEVENT|"+events+"|END:VEVENT|END:VCALENDAR|", "|", "\r\n",
	)
}

func times(text string) (spans []string, err error) {
	err = calendar.Read(text, time.Date(2026, 3, 13, 0, 0, 0, 0, time.UTC), func(e calendar.Event) error {
		spans = append(spans, e.Start+" to "+e.End)
		return nil
	})
	return spans, err
}

// events gives the times of each event's occurrences.
var events = map[string][]string{
	"DTSTART:20260313T080000|DURATION:PT8H":                 {"2026-03-13 08:00:00 to 2026-03-13 16:00:00"},
	"DTSTART;VALUE=DATE:20260313|DTEND;VALUE=DATE:20260315": {"2026-03-13 to 2026-03-14"},

	`DTSTART;TZID="GMT Standard Time":20260328T080000|DURATION:PT1H|RRULE:FREQ=DAILY;UNTIL=20260329T070000Z`: {
		"2026-03-28T08:00:00Z to 2026-03-28T09:00:00Z", "2026-03-29T08:00:00+01:00 to 2026-03-29T09:00:00+01:00",
	},
	"DTSTART;TZID=Asia/Singapore:20260313T080000|RRULE:FREQ=WEEKLY;BYDAY=FR,SA;COUNT=3|" +
		"EXDATE;TZID=Asia/Singapore:20260314T080000": {
		"2026-03-13T08:00:00+08:00 to ", "2026-03-20T08:00:00+08:00 to ",
	},
	"UID:1|DTSTART:20260313T080000Z|RRULE:FREQ=DAILY;COUNT=2|END:VEVENT|" +
		"BEGIN:VEVENT|UID:1|RECURRENCE-ID:20260314T080000Z|DTSTART:20260314T100000Z": {
		"2026-03-13T08:00:00Z to ", "2026-03-14T10:00:00Z to ",
	},
	"DTSTART:20200601T080000|RRULE:FREQ=YEARLY": {"2025-06-01 08:00:00 to ", "2026-06-01 08:00:00 to "},
}

func TestEventsAndTheirRepeats(t *testing.T) {
	for event, want := range events {
		spans, err := times(file(event))
		Equal(t, event+": the error", err, nil)
		Equal(t, event, spans, want)
	}
}

func TestOnlyPeopleWhoMustComeAreAttendees(t *testing.T) {
	text := file("DTSTART:20260313T080000|ORGANIZER:mailto:boss@example.com|" +
		"ATTENDEE:mailto:boss@example.com|ATTENDEE;CN=Ann:mailto:ann@example.com|ATTENDEE:mailto:bob@example.com|" +
		"ATTENDEE;CN=Cy;PARTSTAT=DECLINED:mailto:cy@example.com|ATTENDEE;CN=Garage;CUTYPE=ROOM:mailto:g@example.com|" +
		"ATTENDEE;CN=Di;ROLE=OPT-PARTICIPANT:mailto:di@example.com")
	var attendees []string
	Must(t, calendar.Read(text, time.Time{}, func(e calendar.Event) error {
		attendees = e.Attendees
		return nil
	}))
	Equal(t, "attendees", attendees, []string{"Ann", "bob@example.com", "Cy (declined)"})
}

func TestWhatCannotBeReadIsRefused(t *testing.T) {
	whole := file("DTSTART:20260313T080000")
	for text, want := range map[string]string{
		whole[:len(whole)-15]:                       "cut off",
		file("SUMMARY:Ann|DTSTART:soon"):            `"Ann" on line 17 has "soon" as DTSTART`,
		file("DTSTART;TZID=Narnia:20260313T080000"): `the zone "Narnia"`,
		file("DTSTART;TZID=Asia"):                   "malformed",
	} {
		_, err := times(text)
		Contains(t, err, want)
	}
}

func FuzzCalendar(f *testing.F) {
	for event := range events {
		f.Add(file(event))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if spans, err := times(text); err == nil && len(spans) > 0 && !strings.Contains(strings.ToUpper(text), "END") {
			t.Errorf("a calendar with no end gave %v", spans)
		}
	})
}
