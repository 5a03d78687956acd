package timeparse_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/timeparse"
	. "github.com/limobot/limobot/internal/testkit"
)

func read(text string, order timeparse.DateOrder) (time.Time, error) {
	zone, _ := time.LoadLocation("America/New_York")
	stamp, err := timeparse.Parse(text)
	if err != nil {
		return time.Time{}, err
	}
	moment, _, err := timeparse.Reader{Zone: zone, Order: order}.Moments(stamp)
	return moment, err
}

var afternoon = []string{
	"2013-08-20 14:05", "2013-08-20T14:05:00", "2013/8/20 14:05:00.000", "2013.08.20 14.05", "20130820 1405",
	"20130820T140500", "201308201405",
	"20/08/2013 14:05", "20.8.13 14:05", "20-08-2013, 2:05 PM", "20/8/2013 2:05:00 p.m.", "20/08/2013 2.05pm",
	"14:05 20/08/2013", "20/08/2013 - 14h05",
	"20-Aug-13 14:05", "20 August 2013 1405 hrs", "Aug 20, 2013 2:05 PM", "Tuesday, August 20th, 2013 at 2:05pm",
	"20. August 2013 14:05 Uhr",
	"20AUG2013:14:05:00", "20-AUG-13 02.05.00.000000 PM", "2013-Aug-20 14:05", "20 août 2013 14:05",
	"2013年8月20日 14:05", "8/20/2013 2:05\u202fPM|mdy", "13-08-20 14:05|ymd",
	"2013-08-20T18:05:00Z", "2013-08-20T18:05Z", "2013-08-21T02:05:00+08:00", "2013-08-20 23:35:00 +0530",
	"2013-08-20 11:05:00-07", "2013-08-20 14:05-04:00",
	"2013-08-20 14:05 EDT", "2013-08-20 18:05 UTC", "2013-08-21 02:05 GMT+8", "Tue, 20 Aug 2013 18:05:00 GMT",
	"Tue Aug 20 14:05:00 EDT 2013",
	"Tue Aug 20 2013 14:05:00 GMT-0400 (Eastern Daylight Time)", "41506.586805555555", "41506,58681", "1377021900",
	"1377021900000",
}

func TestSpellingsOfOneMoment(t *testing.T) {
	for _, text := range afternoon {
		text, order, _ := strings.Cut(text, "|")
		moment, err := read(text, timeparse.DateOrder(cmp.Or(order, "dmy")))
		Equal(t, text+": error", err, nil)
		Equal(t, text, moment.Format(time.RFC3339), "2013-08-20T14:05:00-04:00")
	}
}

func TestEdgesOfTheDayAndYear(t *testing.T) {
	for text, want := range map[string]string{
		"2013-12-31 24:00": "2014-01-01T00:00:00-05:00", "2013-08-20 12:00 AM": "2013-08-20T00:00:00-04:00",
		"2013-08-20 12:30 pm": "2013-08-20T12:30:00-04:00",
		"2013-08-20 12 noon":  "2013-08-20T12:00:00-04:00", "31/12/99 10:00": "1999-12-31T10:00:00-05:00",
		"2013-03-10 02:30": "2013-03-10T03:30:00-04:00",
		"2013-11-03 01:30": "2013-11-03T01:30:00-04:00", "2013-11-03 01:30 EST": "2013-11-03T01:30:00-05:00",
	} {
		moment, err := read(text, timeparse.DMY)
		Equal(t, text+": error", err, nil)
		Equal(t, text, moment.Format(time.RFC3339), want)
	}
}

func TestWhatIsRefused(t *testing.T) {
	for text, reason := range map[string]string{
		"soon": "not a date", "2013-08-20 25:00": "not a time of day", "2013-08-20 10:3": "not a time of day",
		"2013-08-20 1":        "not a time of day",
		"2013-08-20 13:00 AM": "not a time of day", "2013-02-30 10:00": "no day of the calendar",
		"08/20/2013 10:00": "when read as dmy",
		"2203-08-20 10:00": "year 2203", "1900-01-01 00:00": "year 1900", "20 Aug 10:00": "has no year",
		"10:00":                 "has no date",
		"Mon 20 Aug 2013 10:00": "wrong weekday", "2013-08-20 10:00 IST": "not the site's zone",
		"2013-08-20 10:00-11:00": "two times",
	} {
		_, err := read(text, timeparse.DMY)
		Contains(t, err, reason)
	}
}

func TestTheWholeColumnDecidesTheOrder(t *testing.T) {
	for _, c := range []struct {
		set   timeparse.DateOrder
		cells []string
		want  string
	}{
		{"", []string{"01/02/2026", "13/02/2026"}, "dmy <nil>"},
		{"", []string{"01-02-2026", "2/13/2026"}, "mdy <nil>"},
		{"", []string{"2026-01-02", "3 Feb 26", "04/04/2026"}, "dmy <nil>"},
		{"", []string{"01/02/2026", "01/03/2026", "13/13/2026"},
			`ambiguous: "01/02/2026" on line 2 may have the day or the month first, and no other date settles it; set date_order`},
		{"", []string{"13/02/2026", "02/14/2026"},
			`"13/02/2026" on line 2 has the day first and "02/14/2026" on line 3 has the month first`},
		{"", []string{"26-12-20", "26-12-21"}, "may have the year first"},
		{"", []string{"31/12/25", "01/01/26"}, "dmy <nil>"},
		{timeparse.MDY, []string{"01/02/2026"}, "mdy <nil>"},
		{timeparse.MDY, []string{"01/02/2026", "13/02/2026"}, "set it to dmy"},
	} {
		var survey timeparse.Survey
		for i, cell := range c.cells {
			stamp, err := timeparse.Parse(cell)
			Must(t, err)
			survey.Add(stamp, i+2, cell)
		}
		Contains(t, fmt.Sprint(survey.Order(c.set, "date_order")), strings.Replace(c.want, " <nil>", "<nil>", 1))
	}
}

// Whatever is accepted must be a sane moment that reads back as itself.
func FuzzMoment(f *testing.F) {
	for _, text := range afternoon {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, order := range []timeparse.DateOrder{timeparse.DMY, timeparse.MDY, timeparse.YMD} {
			if stamp, err := timeparse.Parse(text); err == nil {
				new(timeparse.Survey).Add(stamp, 1, text)
			}
			moment, err := read(text, order)
			if err != nil || moment.Year() == 1989 || moment.Year() == 2100 { // an offset may cross the limits
				continue
			}
			if again, err := read(moment.Format(time.RFC3339), order); err != nil || !again.Equal(moment) {
				t.Errorf("%q gives %s, which reads back as %s, %v", text, moment, again, err)
			}
		}
	})
}

func FuzzDutyAndDuration(f *testing.F) {
	for _, text := range []string{"8:00-20:00", "9pm to 2am", "0800-1200/14.00-18.00", "1h30", "1.5 days"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		duty, _ := timeparse.Duty(text)
		for _, times := range duty {
			if times.From < 0 || times.From >= 48*time.Hour || times.To <= times.From || times.To-times.From > 24*time.Hour {
				t.Errorf("%q gives %v", text, times)
			}
		}
		if d, _ := timeparse.Duration(text); d < 0 {
			t.Errorf("%q gives %v", text, d)
		}
	})
}
