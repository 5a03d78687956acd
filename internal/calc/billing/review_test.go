package billing_test

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"testing"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// review checks the march invoice against the bookings, and one car from 08:00 to 12:00.
func review(own, related lines) (billing.Result, []billing.Dispute) {
	records := rostered(shift(1, 8, 12))
	records.Jobs = bookings().Jobs
	return billing.Review(march(own...), related, records, terms())
}

func disputesOn(own ...billing.Line) []billing.Dispute {
	_, disputes := review(own, nil)
	return disputes
}

func TestAReviewShowsWhatLaterInvoicesCredited(t *testing.T) {
	type credited struct {
		line             int
		kind             string
		amount, credited float64
		on               string
	}
	may := func(all ...billing.Line) lines { return kept(invoice(4, "may.csv", all...)) }
	for name, c := range map[string]struct {
		own, related lines
		want         []credited
		recoverable  float64
	}{
		"nothing":             {lines{fare("X", 50)}, april(fare("X", 50)), []credited{{1, "unknown_job", 50, 0, ""}}, 50},
		"an earlier charge":   {lines{fare("A1", 95)}, february(fare("A1", 95)), []credited{{1, "duplicate", 95, 0, ""}}, 95},
		"on the same invoice": {lines{fare("X", 50), fare("X", -20)}, nil, []credited{{1, "unknown_job", 30, 0, ""}}, 30},
		"in part": {
			lines{fare("X", 50), fare("Y", 9)}, april(fare("x", -0.5)),
			[]credited{{1, "unknown_job", 49.5, 0.5, "april.csv"}, {2, "unknown_job", 9, 0, ""}}, 58.5,
		},
		"in cents": {
			lines{fare("X", 0.3)}, april(fare("X", -0.1)), []credited{{1, "unknown_job", 0.2, 0.1, "april.csv"}}, 0.2,
		},
		"in full": {
			lines{fare("X", 50), fare("Y", 9)}, april(fare("X", -50)),
			[]credited{{2, "unknown_job", 9, 0, ""}, {1, "unknown_job", 0, 50, "april.csv"}}, 9,
		},
		"the last invoice that credits the job is named": {
			lines{fare("X", 50), fare("Y", 9)},
			slices.Concat(april(fare("X", -10), fare("Y", -1)), may(fare("X", -5), hire(1, 8, 9, -1), fare("Y", 3))),
			[]credited{{1, "unknown_job", 35, 15, "may.csv"}, {2, "unknown_job", 8, 1, "april.csv"}}, 43,
		},
		"the overcharge, and not the department": {
			lines{fareTo("Spa", "A1", 120)}, april(fare("A1", -30)),
			[]credited{{1, "wrong_department", 90, 5, "april.csv"}, {1, "wrong_rate", 0, 25, "april.csv"}}, 0,
		},
		"a duplicate whose original is reversed is only overpriced": {
			lines{fare("A1", 120)}, slices.Concat(february(fare("A1", 95)), april(fare("A1", -95))),
			[]credited{{1, "wrong_rate", 25, 0, ""}, {1, "duplicate", 0, 95, "april.csv"}}, 25,
		},
		"or only misdirected, which is no debt": {
			lines{fareTo("Spa", "A1", 90)}, slices.Concat(february(fare("A1", 95)), april(fare("A1", -95))),
			[]credited{{1, "wrong_department", 90, 0, ""}, {1, "duplicate", 0, 90, "april.csv"}}, 0,
		},
		"a shift, by its start": {
			lines{hire(1, 8, 11, 150)},
			slices.Concat(february(hire(1, 8, 12, 200)), april(hire(1, 8, 12, -200)), may(fare("X", -1), hire(1, 20, 21, -1))),
			[]credited{{1, "unordered_hours", 0, 150, "april.csv"}}, 0,
		},
		"some hours of a shift": {
			lines{hire(1, 8, 14, 300)}, april(hire(1, 13, 14, -50)), []credited{{1, "unordered_hours", 50, 50, "april.csv"}}, 50,
		},
		"another shift, which frees the car": {
			lines{hire(1, 9, 11, 100)}, slices.Concat(february(hire(1, 8, 12, 200)), april(hire(1, 8, 12, -200))),
			[]credited{{1, "unordered_hours", 0, 100, "a later invoice"}}, 0,
		},
		"which can leave a line wrong by just as much": {
			lines{hire(1, 13, 15, 100)}, slices.Concat(february(hire(1, 13, 15, 90)), april(hire(1, 13, 15, -90))),
			[]credited{{1, "unordered_hours", 100, 0, ""}}, 100,
		},
		"two findings on a line": {
			lines{hire(1, 8, 14, 360)}, april(hire(1, 8, 14, -130)),
			[]credited{{1, "wrong_rate", 30, 10, "april.csv"}, {1, "unordered_hours", 0, 120, "april.csv"}}, 30,
		},
	} {
		result, disputes := review(c.own, c.related)
		var got []credited
		for _, d := range disputes {
			got = append(got, credited{d.Line.Line, d.Kind, d.Amount, d.Credited, d.CreditedOn})
		}
		Equal(t, name, got, c.want)
		Equal(t, name+": recoverable", result.Recoverable, c.recoverable)
	}
}

// Keys and fingerprints are stored, so the text that they digest must never change.
func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

func TestADisputesKeyIsItsSubjectNumberAndKind(t *testing.T) {
	var got []string
	for _, d := range disputesOn(fare("X-9", 0), fare("x9", 0.5), extra("Toll", "X9", 5), fare("0x9", 7), hire(1, 20, 22, 5)) {
		got = append(got, d.Key)
	}
	Equal(t, "keys", got, []string{
		digest("job x9  1 unknown_job")[:16],
		digest("job x9 toll 1 unknown_job")[:16],
		digest("job x9  2 unknown_job")[:16],
		digest("shift disposal 2026-03-30T20:00 2026-03-30T22:00 1 unordered_hours")[:16],
	})
}

func TestMarksSurviveTheNextCheck(t *testing.T) {
	type carried struct {
		line    int
		kind    string
		state   billing.State
		amount  float64
		entered float64
		gone    string
	}
	// marked disputes the first finding on some lines, and then sets its state.
	marked := func(state billing.State, amount float64, own ...billing.Line) []billing.Dispute {
		disputes := disputesOn(own...)
		if amount > 0 {
			disputes[0].Set(billing.Recovered, amount, "ann", at(1))
		}
		disputes[0].Set(state, amount, "ann", at(1))
		return disputes
	}
	// as gives a dispute another kind, as a check against other records would.
	as := func(kind string, disputes []billing.Dispute) []billing.Dispute {
		disputes[0].Kind, disputes[0].Key = kind, kind
		return disputes
	}
	x, late := fare("X", 50), hire(1, 20, 21, 50)
	const jobIsKnown = "the bookings now have this job"
	const rosterChanged = "the roster or the order has changed, or an earlier invoice is no longer kept"
	repaidInPart := carried{1, "unknown_job", "withdrawn", 0, 0.5, jobIsKnown}
	shiftRepaidInPart := carried{1, "unordered_hours", "withdrawn", 0, 20, rosterChanged}

	for name, c := range map[string]struct {
		old, fresh []billing.Dispute
		want       []carried
	}{
		"on another line": {
			marked(billing.Disputed, 0, x), disputesOn(fare("Y", 5), fare("X", 80)),
			[]carried{{1, "unknown_job", "open", 5, 0, ""}, {2, "unknown_job", "disputed", 80, 0, ""}},
		},
		"unless it has marks of its own": {
			marked(billing.Disputed, 0, x), marked(billing.Waived, 0, x), []carried{{1, "unknown_job", "waived", 50, 0, ""}},
		},
		"an unmarked finding just goes": {disputesOn(x), nil, nil},
		"a marked one stays, in the order of lines": {
			marked(billing.Disputed, 0, x), disputesOn(fare("A1", 95), fare("Y", 5)),
			[]carried{{1, "unknown_job", "withdrawn", 0, 0, jobIsKnown}, {2, "unknown_job", "open", 5, 0, ""}},
		},
		"a waiver holds for a cent more": {
			marked(billing.Waived, 0, x), disputesOn(fare("X", 50.01)), []carried{{1, "unknown_job", "waived", 50.01, 0, ""}},
		},
		"but not for two": {
			marked(billing.Waived, 0, x), disputesOn(fare("X", 50.02)), []carried{{1, "unknown_job", "open", 50.02, 0, ""}},
		},
		"though what came back is remembered": {
			marked(billing.Waived, 0.5, x), disputesOn(fare("X", 80)), []carried{{1, "unknown_job", "disputed", 80, 0.5, ""}},
		},
		"money follows a job to a finding of another kind": {
			marked(billing.Recovered, 0.5, x), as("cancelled_job", disputesOn(x)),
			[]carried{{1, "cancelled_job", "disputed", 50, 0.5, ""}},
		},
		"and the other marks stay": {
			append(marked(billing.Recovered, 0.5, x), marked(billing.Disputed, 0, fare("Y", 5))...),
			as("cancelled_job", disputesOn(x)),
			[]carried{{1, "cancelled_job", "disputed", 50, 0.5, ""}, {1, "unknown_job", "withdrawn", 0, 0, jobIsKnown}},
		},
		"a mark with no money does not": {
			marked(billing.Disputed, 0, x), as("cancelled_job", disputesOn(x)),
			[]carried{{1, "cancelled_job", "open", 50, 0, ""}, {1, "unknown_job", "withdrawn", 0, 0, jobIsKnown}},
		},
		"not to the wrong department": {
			marked(billing.Recovered, 0.5, x), as("wrong_department", disputesOn(x)),
			[]carried{{1, "wrong_department", "open", 50, 0, ""}, repaidInPart},
		},
		"not to another amount": {
			marked(billing.Recovered, 0.5, x), as("cancelled_job", disputesOn(fare("X", 51))),
			[]carried{{1, "cancelled_job", "open", 51, 0, ""}, repaidInPart},
		},
		"not to another job": {
			marked(billing.Recovered, 0.5, x), disputesOn(fare("Y", 50)),
			[]carried{{1, "unknown_job", "open", 50, 0, ""}, repaidInPart},
		},
		"not to a finding that is marked": {
			marked(billing.Recovered, 0.5, x), as("cancelled_job", marked(billing.Waived, 0, x)),
			[]carried{{1, "cancelled_job", "waived", 50, 0, ""}, repaidInPart},
		},
		"not to a finding that was there before": {
			marked(billing.Recovered, 0.5, x, x), disputesOn(x, x)[1:],
			[]carried{repaidInPart, {2, "unknown_job", "open", 50, 0, ""}},
		},
		"money follows a shift by its start": {
			marked(billing.Recovered, 20, late), disputesOn(hire(1, 20, 22, 50)),
			[]carried{{1, "unordered_hours", "disputed", 50, 20, ""}},
		},
		"not to another start": {
			marked(billing.Recovered, 20, late), disputesOn(hire(1, 19, 21, 50)),
			[]carried{{1, "unordered_hours", "open", 50, 0, ""}, shiftRepaidInPart},
		},
		"not from a job to a shift at its time": {
			marked(billing.Recovered, 20, fare("cancelled", 50)), disputesOn(ofFleet(fleet.Base, hire(1, 10, 11, 50))),
			[]carried{
				{1, "unordered_hours", "open", 50, 0, ""},
				{1, "cancelled_job", "withdrawn", 0, 20, "the bookings no longer show this job as cancelled"},
			},
		},
	} {
		var got []carried
		for _, d := range billing.CarryOver(c.old, c.fresh, "", at(2)) {
			got = append(got, carried{d.Line.Line, d.Kind, d.State(), d.Amount, d.Entered, d.Gone})
		}
		Equal(t, name, got, c.want)
	}
}

func TestADisputeThatGoesKeepsItsCreditAndItsFirstReason(t *testing.T) {
	_, fresh := review(lines{fare("X", 50)}, april(fare("X", -20)))
	disputes := billing.CarryOver(nil, fresh, "", at(1))
	disputes[0].Set(billing.Disputed, 0, "ann", at(2))

	disputes = billing.CarryOver(disputes, nil, "it was corrected", at(3))
	d := billing.CarryOver(disputes, nil, "it was checked again", at(4))[0]
	Equal(t, "reason", d.Gone, "it was corrected")
	Equal(t, "entered", d.Entered, 20)
	Equal(t, "credited", d.Credited, 0)
	Equal(t, "credited on", d.CreditedOn, "")
	Equal(t, "receipts", d.Receipts, receipts{receipt(1, 20)})
}

func TestACorrectionUsesUpWhatWasRecovered(t *testing.T) {
	for name, c := range map[string]struct {
		correction billing.Line
		entered    float64
	}{
		"lower by less than came back": {fare("X", 70.3), 0.3},
		"lower by more":                {fare("X", 50), 0},
		"higher":                       {fare("X", 120), 30},
		"of another job":               {fare("Y", 90), 30},
	} {
		old := disputesOn(fare("X", 100))
		old[0].Entered = 30
		Equal(t, name, billing.Corrected(old, disputesOn(c.correction))[0].Entered, c.entered)
		Equal(t, name+": the original", old[0].Entered, 30)
	}
}

func TestALineIsCreditedNoMoreThanItsFindingsFell(t *testing.T) {
	// February's line has the car until 10:00, so this line is for 30 minutes unordered, 30 stood down and an hour at
	// 10 too much. Once February's is reversed, it is for two hours at 10 too much: 70 has become 20.
	records := rostered(shift(1, 8, 12))
	records.Supply.Releases = releases{{Shift: shift(1, 8, 12), From: at(9.5), Cars: 1}}
	related := slices.Concat(february(hire(1, 8, 10, 100)), april(hire(1, 8, 10, -100)))
	_, disputes := billing.Review(march(hire(1, 9, 11, 120)), related, records, terms())

	credited := map[string]float64{}
	for _, d := range disputes {
		credited[d.Kind] = d.Credited
	}
	Equal(t, "credited", credited, map[string]float64{"after_stand_down": 30, "unordered_hours": 20, "wrong_rate": 0})
}
