package invoices_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

func TestACreditPaysOnlyForWhatItCanBeFor(t *testing.T) {
	for name, c := range map[string]struct{ invoices, want string }{
		"not for a later overcharge": {"A1,Casino,-80 | A1,Casino,120", " | A1 wrong_rate open 40/0"},
		"not for a later double":     {"A1,Casino,80 A1,Casino,-20 | A1,Casino,80", " | A1 duplicate open 80/0"},
		"for money before a department": {
			"A1,Spa,80 | A1,Casino,80 | A1,Casino,-50", "A1 wrong_department open 80/0 | A1 duplicate open 30/50 | ",
		},
	} {
		o := newOffice(t)
		var ids []int64
		for _, rows := range strings.Split(c.invoices, " | ") {
			ids = append(ids, o.keep("bill.csv", rows))
		}
		var states []string
		for _, id := range ids {
			states = append(states, o.states(id))
		}
		Equal(t, name, strings.Join(states, " | "), c.want)
	}
}

func TestACreditForPartOfAShift(t *testing.T) {
	o := newOffice(t)
	keep := func(row string) int64 {
		lines, err := ingest.ReadInvoiceToKeep(
			table.Export{Name: "bill.csv", Data: "amount,start,end,vehicles\n" + row}, o.Config,
		)
		Must(t, err)
		id, _, err := o.Keep(t.Context(), lines)
		Must(t, err)
		return id
	}
	bill := keep("600,2026-03-01 16:00,2026-03-01 22:00,2\n150,2026-03-01 20:00,2026-03-01 23:00,1")
	Equal(t, "before", o.states(bill), "unordered_hours open 200/0; unordered_hours open 150/0")
	credit := keep("-200,2026-03-01 20:00,2026-03-01 22:00,2")
	Equal(t, "after", o.states(bill), "unordered_hours recovered 0/200; unordered_hours open 150/0")
	Equal(t, "unchecked lines of the credit", o.report(credit).Unchecked, nil)
	Contains(t, o.report(keep("-50,2026-03-01 09:00,2026-03-01 10:00,1")).Unchecked, "a credit for hours that no line")
}

func TestACorrectionInheritsOnlyMarksThatStillFit(t *testing.T) {
	for name, c := range map[string]struct {
		first      string
		mark       billing.State
		amount     float64
		correction string
		want       string
	}{
		"let go, and no larger": {
			"A1,Casino,85", billing.Waived, 0, "A1,Casino,85 A2,Casino,80", "A1 wrong_rate waived 0/0",
		},
		"let go, and larger": {"A1,Casino,85", billing.Waived, 0, "A1,Casino,850", "A1 wrong_rate open 770/0"},
		"another line's finding": {
			"A1,Casino,120", billing.Recovered, 40, "A1,Casino,80 A1,Casino,80", "A1 wrong_rate recovered 0/40; A1 duplicate open 80/0",
		},
		"half put right": {
			"A1,Casino,120", billing.Recovered, 20, "A1,Casino,100", "A1 wrong_rate disputed 20/0",
		},
	} {
		o := newOffice(t)
		first := o.keep("first.csv", c.first)
		Must(t, o.mark(first, c.mark, c.amount, 0))
		correction := o.keep("second.csv", c.correction)
		Must(t, o.Replace(t.Context(), first, correction))
		Equal(t, name, o.states(correction), c.want)
	}

	o := newOffice(t)
	first := o.keep("first.csv", "X1,Casino,80 A1,Casino,80")
	Must(t, o.mark(first, billing.Disputed, 0, 0))
	o.keep("credit.csv", "X1,Casino,-80")
	correction := o.keep("second.csv", "A1,Casino,80")
	Must(t, o.Replace(t.Context(), first, correction))
	Equal(t, "credited, and then left out", o.states(correction), "X1 cancelled_job recovered 0/80")
}

func TestRecoveredMoneyIsNotClaimedAgainForAnotherReason(t *testing.T) {
	o := newOffice(t)
	id := o.keep("bill.csv", "Z9,Casino,80")
	Must(t, o.mark(id, billing.Recovered, 0, 0))
	o.book("Z9,2026-03-05 09:00,cancelled,Casino\n")
	Must(t, o.RecheckRecent(t.Context()))
	Equal(t, "findings", o.states(id), "Z9 cancelled_job recovered 0/80")
	Equal(t, "overcharged", o.find(id).Overcharged, 80)
}

func TestAgreedSurchargesAreNoFindings(t *testing.T) {
	o := newOffice(t)
	o.Config = Config(t, `
disposal: {hourly_rate: 50, same_day: {hourly_rate: 60}, late_cancellation: {within: 2h, fee: 10, share: 50%}}
costs: {earlier_rates: [{until: 2026-02-28, disposal: 45}]}
invoice: {job_rates: {Single Trip: 80}}`)
	at := func(clock string) time.Time { return Time(t, "Asia/Singapore", "2026-03-01 "+clock) }
	february := []fleet.Shift{sitetest.Shift(fleet.Disposal, 1, "02-20 10:00", 4)}
	Must(t, o.Store.Roster.ReplaceShifts(t.Context(), february[0].Start, february[0].End, february, sitetest.At("02-11 10:00")))

	_, err := o.Store.Decisions.AddAnswer(t.Context(), store.Answer{
		Changes: []supply.Change{
			{Advice: sitetest.CallIn(2, "03-01 10:00", "03-01 14:00")},
			{Advice: sitetest.StandDown(1, fleet.Shift{Start: at("16:00"), End: at("20:00")}, "03-01 18:00"), Before: 2},
			{Advice: sitetest.CallIn(2, "03-01 06:00", "03-01 09:30")},
			{Advice: sitetest.StandDown(2, fleet.Shift{Start: at("06:00"), End: at("09:30")}, "03-01 09:00"), Before: 2},
		},
		AuditEntries: []store.AuditEntry{{At: at("08:00")}, {At: at("17:00")}, {At: at("05:00")}, {At: at("06:30")}},
	})
	Must(t, err)
	// The late stand-down may cost 10, and half of its two hours.
	for rows, want := range map[string][]string{
		",,480,03-01 10:00,03-01 14:00,2":              nil,
		",,520,03-01 10:00,03-01 14:00,2":              {"wrong_rate 40"},
		",,360,03-01 16:00,03-01 20:00,2":              nil,
		",,400,03-01 16:00,03-01 20:00,2":              {"after_stand_down 40"},
		",,240,03-01 16:00,03-01 20:00,1":              {"wrong_rate 40"},
		",,200,02-20 10:00,02-20 14:00,1":              {"wrong_rate 20"},
		"A1,Airport transfer,400":                      {"wrong_rate 320"},
		"A1,Single Trip,80\nA1,,80":                    {"duplicate 80"},
		"A1,,80\nA1,Transfer surcharge,9":              nil,
		"A1,,80\nA1,Late return,9\nA1,Trip gratuity,9": nil,
		"A1,,80\nA1,Taxi fare,80":                      {"duplicate 80"},
		"A1,,120\nA1,Waiting,60\nA1,Waiting,-40":       {"wrong_rate 40"},
		",,360,03-01 06:00,03-01 09:00,2":              nil,
		"A1,Sundries,400":                              {"unchecked"},
		",,200,03-01 16:00,03-01 20:00,1\n,,100,03-01 16:00,03-01 18:00,1\n,Late cancellation,60,03-01 18:00,03-01 20:00,1": nil,
	} {
		rows = strings.NewReplacer("03-01", "2026-03-01", "02-20", "2026-02-20").Replace(rows)
		lines, err := ingest.ReadInvoice(
			table.Export{Name: "bill", Data: "job_id,charge_type,amount,start,end,No. of cars\n" + rows + "\n"}, o.Config,
		)
		Must(t, err)
		checked, err := o.Check(t.Context(), [][]billing.Line{lines}, 0)
		Must(t, err)
		found := slices.Repeat([]string{"unchecked"}, len(checked.Unchecked))
		for _, f := range checked.Findings {
			found = append(found, fmt.Sprint(f.Kind, " ", f.Amount))
		}
		Equal(t, rows, found, want)
	}
}

func TestLettingTheRestGoHolds(t *testing.T) {
	o := newOffice(t)
	first := o.keep("first.csv", "A1,Casino,85")
	Must(t, o.mark(first, billing.Disputed, 0, 0))
	id := o.keep("second.csv", "A1,Casino,120")
	Must(t, o.Replace(t.Context(), first, id))
	Must(t, o.mark(id, billing.Recovered, 25, 0))
	Must(t, o.mark(id, billing.Waived, 0, 0))
	Must(t, o.RecheckRecent(t.Context()))
	Equal(t, "findings", o.states(id), "A1 wrong_rate waived 0/25")
}
