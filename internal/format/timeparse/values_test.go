package timeparse_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

func clock(hours, minutes time.Duration) time.Duration { return hours*time.Hour + minutes*time.Minute }

func hours(from, to time.Duration) timeparse.Times {
	return timeparse.Times{From: from * time.Hour, To: to * time.Hour}
}

func TestClocks(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"5":     clock(5, 0),
		"0500":  clock(5, 0),
		"5.30":  clock(5, 30),
		"5pm":   clock(17, 0),
		"12am":  0,
		"24:00": clock(24, 0),
		"下午3点半": clock(15, 30),
	} {
		got, err := timeparse.Clock(text)
		Equal(t, text+": error", err, nil)
		Equal(t, text, got, want)
	}
	for _, text := range []string{"24:01", "5:60", "2026-03-13 05:00", "05:00 UTC", ""} {
		_, err := timeparse.Clock(text)
		Contains(t, err, "is not a time of day")
	}
}

func TestDuties(t *testing.T) {
	for text, want := range map[string][]timeparse.Times{
		"8:00-20:00":    {hours(8, 20)},
		"2100 – 0900":   {hours(21, 33)},
		"5-10pm":        {hours(17, 22)},
		"05-10pm":       {hours(5, 22)},
		"9am to 5.30pm": {{From: clock(9, 0), To: clock(17, 30)}},
		"0-24":          {hours(0, 24)},
		"8-12, 14-18":   {hours(8, 12), hours(14, 18)},
		"8-12, 1-5":     {hours(8, 12), hours(13, 17)},
		"8-11, 12-5":    {hours(8, 11), hours(12, 17)},
		"22-02, 03-06":  {hours(22, 26), hours(27, 30)},
		"Day Off":       nil,
	} {
		got, err := timeparse.Duty(text)
		Equal(t, text+": error", err, nil)
		Equal(t, text, got, want)
	}
}

func TestDurations(t *testing.T) {
	for _, text := range []string{"90m", "1h30", "1h 30min", "1,5 hours", "1:30", "90 Minutes", "PT1H30M"} {
		got, err := timeparse.Duration(text)
		Equal(t, text+": error", err, nil)
		Equal(t, text, got, 90*time.Minute)
	}
	for _, text := range []string{"-5m", "", "999999999w"} {
		_, err := timeparse.Duration(text)
		Contains(t, err, "not a length")
	}

	_, err := timeparse.Duration("90")
	cause, cure := fault.Explain(err)
	Equal(t, "cause", cause, "has no unit")
	Equal(t, "cure", cure, "write 90m for minutes or 90h for hours")
}

func TestAColumnDecidesWhatAPlainNumberMeans(t *testing.T) {
	for _, c := range []struct {
		cell, beside string
		want         time.Duration
		refusal      string
	}{
		{cell: "15", beside: "9", want: clock(15, 0)},
		{cell: "15", beside: "930", want: clock(0, 15)},
		{cell: "9.5", beside: "17.45", want: clock(9, 50)},
		{cell: "9.5", beside: "17.75", want: clock(9, 30)},
		{cell: "0.5", beside: "0.3958", want: clock(12, 0)},
		{cell: "9.5", beside: "10", refusal: "may be half past or 50 minutes past"},
	} {
		t.Run(c.cell+" beside "+c.beside, func(t *testing.T) {
			cell, err := timeparse.Parse(c.cell)
			Must(t, err)
			beside, err := timeparse.Parse(c.beside)
			Must(t, err)
			var style timeparse.NumberStyle
			style.Add(cell)
			style.Add(beside)

			got, err := style.Resolve(cell)
			if c.refusal != "" {
				Contains(t, err, c.refusal)
				return
			}
			Must(t, err)
			Equal(t, "time", got.Clock(), c.want)
		})
	}
}

func TestADayFractionWithinFiveSecondsOfAMinuteIsThatMinute(t *testing.T) {
	const ten = 10 * 60 * 60
	Equal(t, "five seconds early", timeparse.DayFraction((ten-5)/86400.0), clock(10, 0))
	Equal(t, "six seconds early", timeparse.DayFraction((ten-6)/86400.0), clock(10, 0)-6*time.Second)
}

func TestHalfConvertedColumns(t *testing.T) {
	for _, c := range []struct {
		name    string
		cells   []string
		refusal string
	}{
		{"spellings 360 days apart", []string{"13/01/2026", "2027-01-08"}, ""},
		{"spellings 361 days apart", []string{"13/01/2026", "2027-01-09"}, "lie years apart"},
		{"11 and 12 March made November and December", []string{"2026-11-03", "2026-12-03", "13/03/2026"}, "swapped"},
		{"dates that fit together", []string{"2026-03-11", "2026-03-12", "13/03/2026"}, ""},
		{"a date that would have been converted", []string{"2026-11-03", "12/03/2026", "13/03/2026"}, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			var check timeparse.ConversionCheck
			for i, cell := range c.cells {
				stamp, err := timeparse.Parse(cell)
				Must(t, err)
				moment, _, err := timeparse.Reader{Zone: time.UTC, Order: timeparse.DMY}.Moments(stamp)
				Must(t, err)
				check.Add(stamp, moment, i+2, func() string { return cell })
			}
			if c.refusal == "" {
				Must(t, check.Check())
			} else {
				Contains(t, check.Check(), c.refusal)
			}
		})
	}
}
