package billing_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	. "github.com/limobot/limobot/internal/testkit"
)

func numbered(number string, l billing.Line) billing.Line {
	l.Invoice = number
	return l
}

func TestAFingerprintIgnoresSpellingAndOrder(t *testing.T) {
	want := digest(`"job a1 " "casino" 0 95.00
"other" "" 0 -3.50
"shift disposal 2026-03-30T08:00 2026-03-30T12:00" "" 2 400.00
7b`)
	one := march(numbered("007-B", fareTo("Casino", "A1", 95)), hire(2, 8, 12, 400), billing.Line{Billed: -3.5})
	other := april(billing.Line{Billed: -3.5}, numbered("7b", hire(2, 8, 12, 400)), fareTo("CASINO", "0a-1", 95))
	Equal(t, "one file", billing.Fingerprint(one), want)
	Equal(t, "the other", billing.Fingerprint(other), want)
}

func TestWhatSomeLinesBill(t *testing.T) {
	timedJob := hire(1, 1, 30, 10)
	timedJob.JobID = "A1"
	all := lines{
		numbered("07", hire(1, 8, 12, 1)), timedJob, numbered("8", hire(1, 6, 20, 1)), numbered("7", hire(1, 9, 10, 1)),
	}
	Equal(t, "jobs", billing.ForJobs(all), lines{timedJob})
	Equal(t, "numbers", billing.Numbers(all), []string{"07", "8"})

	from, to := billing.ShiftSpan(all)
	Equal(t, "span of shifts", []time.Time{from, to}, []time.Time{at(6), at(20)})
	from, to = billing.ShiftSpan(lines{timedJob})
	Equal(t, "span of no shifts", []time.Time{from, to}, []time.Time{{}, {}})
}

func TestAnInvoiceMayBeACorrectionOfAnEarlierOne(t *testing.T) {
	// jobs bills those numbered from first to last, at half a dollar each.
	jobs := func(first, last int) (all lines) {
		for id := first; id <= last; id++ {
			all = append(all, fare(fmt.Sprint(id), 0.5))
		}
		return all
	}
	sharing := func(shared, all int) string {
		return fmt.Sprintf("both bill the same jobs or shifts on %d of its %d lines", shared, all)
	}
	for name, c := range map[string]struct {
		own, earlier lines
		why          string
	}{
		"the same number":           {lines{numbered("inv 7", fare("9", 0.5))}, jobs(1, 3), "both have the invoice number INV-7"},
		"its first number":          {lines{numbered("6", fare("1", 5))}, jobs(1, 1), "both have the invoice number 6"},
		"another number":            {lines{numbered("8", fare("9", 5))}, jobs(1, 3), ""},
		"a credit note":             {lines{numbered("INV-7", fare("1", -5)), fare("2", 0)}, jobs(1, 3), ""},
		"most of both":              {jobs(1, 3), jobs(2, 4), sharing(2, 3)},
		"one of two":                {jobs(1, 2), jobs(2, 3), ""},
		"half of this one":          {jobs(1, 4), jobs(3, 5), ""},
		"half of the earlier one":   {jobs(1, 3), jobs(2, 5), ""},
		"3 of 5, in a long one":     {jobs(1, 5), jobs(3, 20), sharing(3, 5)},
		"3 of 6, in a long one":     {jobs(1, 6), jobs(4, 20), ""},
		"all of a short one":        {jobs(1, 20), jobs(1, 3), sharing(3, 20)},
		"credited and billed again": {append(jobs(1, 3), fare("1", -1)), jobs(1, 3), ""},
		"free lines here":           {lines{fare("1", 0), fare("2", 0), fare("3", 5)}, jobs(1, 3), ""},
		"free lines there":          {jobs(1, 3), lines{fare("1", 0), fare("2", 0), fare("3", 5)}, ""},
		"each line pairs once":      {jobs(1, 3), slices.Repeat(jobs(1, 1), 3), ""},
	} {
		earlier := billing.Invoice{
			ID: 5, Position: 1, Name: "february.csv", Numbers: []string{"6", "INV-7"}, Lines: len(c.earlier),
		}
		unrelated := billing.Invoice{ID: 4, Position: 0, Lines: 3}
		var want []billing.PossibleOriginal
		if c.why != "" {
			want = []billing.PossibleOriginal{{ID: 5, Name: "february.csv", Why: c.why}}
		}
		got := billing.Reissues(march(c.own...), []billing.Invoice{unrelated, earlier}, february(c.earlier...))
		Equal(t, name, got, want)
	}
}
