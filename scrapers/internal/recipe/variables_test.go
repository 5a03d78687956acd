package recipe

import (
	"errors"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

func day(month time.Month, day int) time.Time {
	return time.Date(2026, month, day, 0, 0, 0, 0, time.UTC)
}

// fiveDays is made at 13:05 on 31 March.
var fiveDays = Request{Now: day(3, 31).Add(13*time.Hour + 5*time.Minute), From: day(3, 29), To: day(4, 2)}

func newExpander() expander {
	return expander{recipe: &Recipe{DateFormat: "YYYY-MM-DD"}, request: fiveDays}
}

func TestExpand(t *testing.T) {
	t.Setenv("DESK_PASSWORD", "odd${from}")
	for text, want := range map[string]string{
		"no variables":              "no variables",
		"a ${from}..${ to } b":      "a 2026-03-29..2026-04-02 b",
		"${today+2d:DD/MM/YY}":      "02/04/26",
		"${from-1w:D MMMM}":         "22 March",
		"${today:HH:mm}":            "00:00",
		"${now - 2h:h:mm A}":        "11:05 AM",
		"${to:[Day] D [of] MMM}":    "Day 2 of Apr",
		"${DESK_PASSWORD}":          "odd${from}",
		"${from:YYYY-MM-DDTHH:mmZ}": "2026-03-29T00:00Z",
	} {
		got, err := newExpander().expand(text)
		testkit.Must(t, err)
		testkit.Equal(t, text, got, want)
	}
}

func TestAVariableThatCannotBeFilledInIsNotWorthRetrying(t *testing.T) {
	t.Setenv("BAD_KEY", "1!1!")
	for text, cure := range map[string]string{
		"${NEVER_SET}":    "set it where limobot is started",
		"${totp:BAD_KEY}": "use the letters and digits shown beside the QR code",
		"${ask:Code}":     "in a terminal",
	} {
		_, err := newExpander().expand(text)
		testkit.Contains(t, cureOf(t, err), cure)
		testkit.Equal(t, text+" is worth retrying", fault.Retryable(err), false)
		testkit.Equal(t, text+" is a rejected login", errors.Is(err, fault.ErrRejected), text == "${ask:Code}")
	}
}

func TestCheckVariables(t *testing.T) {
	for _, c := range []struct {
		text  string
		kind  Kind
		valid bool
	}{
		{"${from} ${PASSWORD} ${file:a b.txt} ${totp:file:key} ${ask:Texted code}", Web, true},
		{"${export}", Desktop, true},
		{"${export}", Web, false},
		{"${from:HH:mm}", Web, true},
		{"${from:DD/mm}", Web, false},
		{"${from:DD Q}", Web, false},
		{"${from:--}", Web, false},
		{"${from+2}", Web, false},
		{"${}", Web, false},
	} {
		testkit.Equal(t, c.text, checkVariables(c.text, c.kind) == nil, c.valid)
	}
}

func TestTheDatesThatATextAsksFor(t *testing.T) {
	for _, c := range []struct {
		text      string
		requested proof.DateRange
		days      []time.Time
	}{
		{"${from} - ${to}", proof.DateRange{From: day(3, 29), To: day(4, 2)}, []time.Time{day(3, 29), day(4, 2)}},
		{"${from} ${from:D/M}", proof.DateRange{From: day(3, 29)}, []time.Time{day(3, 29)}},
		{"${to} ${to-1d}", proof.DateRange{To: day(4, 2)}, []time.Time{day(4, 2), day(4, 1)}},
		{"${from:MMM} ${to:MM/YYYY}", proof.DateRange{From: day(3, 1), To: day(4, 30)}, nil},
		{"${from:YYYY} ${to:YY}", proof.DateRange{From: day(1, 1), To: day(12, 31)}, nil},
		{"${today}", proof.DateRange{}, []time.Time{day(3, 31)}},
	} {
		testkit.Equal(t, c.text+": range", newExpander().widenRange(proof.DateRange{}, c.text), c.requested)
		testkit.Equal(t, c.text+": days", newExpander().daysIn(c.text), c.days)
	}
}

func TestSecretsAreAllReadThoughOneIsMissing(t *testing.T) {
	t.Setenv("DESK_KEY", "JBSWY3DPEHPK3PXP")
	r := mustLoad(t, open+"- type: ${from} ${NEVER_SET} ${ask:Code}\n- type: ${totp:DESK_KEY} ${NOR_THIS}\n- table")
	values, err := r.Secrets()
	testkit.Equal(t, "values", values, []string{"", "JBSWY3DPEHPK3PXP", ""})
	testkit.Contains(t, err, "r.yaml:3: the environment variable NEVER_SET is not set")
}
