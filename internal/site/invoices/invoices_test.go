package invoices_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
	"github.com/limobot/limobot/internal/testkit/xlsxtest"
)

const header = "job_id,department,amount,start,end,vehicles,invoice\n"

// office has Casino's jobs A1 to A9 at 80 each, the cancelled job X1, and two hired cars on 1 March.
type office struct {
	invoices.Ledger
	t *testing.T
}

func newOffice(t *testing.T) *office {
	site := sitetest.New(t, "disposal: {hourly_rate: 50, currency: $}\ninvoice: {job_rates: {Single Trip: 80}}")
	o := &office{invoices.Ledger{Config: site.Config, Store: site.Store, Who: "clerk", Now: sitetest.At("04-01 10:00")}, t}
	jobs := "X1,2026-03-01 09:00,cancelled,Casino\n"
	for n := 1; n <= 9; n++ {
		jobs += fmt.Sprintf("A%d,2026-03-01 09:00,done,Casino\n", n)
	}
	o.book(jobs)
	o.hire(2)
	return o
}

func (o *office) book(rows string) {
	export := table.Export{Name: "jobs", Data: "id,start,status,department\n" + rows}
	bookings, err := ingest.OpenBookings(export, o.Config)
	Must(o.t, err)
	seen := func(time.Time) time.Time { return o.Now }
	_, err = o.Store.Bookings.MergeJobs(o.t.Context(), bookings, store.MergeOptions{Seen: seen})
	Must(o.t, err)
}

func (o *office) hire(cars int) {
	start := Time(o.t, "Asia/Singapore", "2026-03-01 16:00")
	shifts := []fleet.Shift{{Fleet: fleet.Disposal, Start: start, End: start.Add(4 * time.Hour), Count: cars}}
	day := fleet.DayOf(start)
	Must(o.t, o.Store.Roster.ReplaceShifts(o.t.Context(), day, fleet.AddDays(day, 1), shifts, day))
}

// read takes rows with spaces between them. SHIFT stands for the times of the hired cars.
func (o *office) read(name, rows string) []billing.Line {
	rows = strings.NewReplacer(" ", "\n", "SHIFT", "2026-03-01 16:00,2026-03-01 20:00").Replace(rows)
	lines, err := ingest.ReadInvoiceToKeep(table.Export{Name: name, Data: header + rows + "\n"}, o.Config)
	Must(o.t, err)
	return lines
}

func (o *office) keep(name, rows string) int64 {
	id, _, err := o.Keep(o.t.Context(), o.read(name, rows))
	Must(o.t, err)
	return id
}

func (o *office) check(name, rows string) (checked invoices.Checked, found []string) {
	checked, err := o.Check(o.t.Context(), [][]billing.Line{o.read(name, rows)}, 0)
	Must(o.t, err)
	for _, f := range checked.Findings {
		found = append(found, fmt.Sprintf("%d %s %g: %s", f.Line.Line, f.Kind, f.Amount, f.Detail))
	}
	return checked, found
}

func (o *office) report(id int64) billing.Report {
	report, err := o.Store.Billing.InvoiceReport(o.t.Context(), id)
	Must(o.t, err)
	return report
}

// states gives each finding's job, kind, state, and what is owed and recovered.
func (o *office) states(id int64) string {
	var states []string
	for _, d := range o.report(id).Disputes {
		state := fmt.Sprintf("%s %s %s %g/%g", d.JobID, d.Kind, d.State(), d.Owed(), d.Recovered())
		states = append(states, strings.TrimSpace(state))
	}
	return strings.Join(states, "; ")
}

func (o *office) mark(id int64, as billing.State, amount float64, findings ...int) error {
	m := invoices.Marking{Invoice: id, As: as, Amount: amount}
	for _, i := range findings {
		m.Keys = append(m.Keys, o.report(id).Disputes[i].Key)
	}
	return o.Mark(o.t.Context(), m)
}

func (o *office) find(id int64) billing.Invoice {
	in, err := o.Find(o.t.Context(), id)
	Must(o.t, err)
	return in
}

func (o *office) journal() (entries []string) {
	deeds, err := o.Store.Decisions.Journal(o.t.Context(), 0, 100)
	Must(o.t, err)
	for _, d := range deeds {
		entries = append(entries, d.Who+": "+d.What)
	}
	return entries
}

func TestALaterInvoiceIsCheckedAgainstTheKeptOnes(t *testing.T) {
	o := newOffice(t)
	march := o.keep("in/march.csv", "A1,Casino,80 A2,Spa,80 X1,Casino,80 ,,200,SHIFT,1")
	const kept = "march.csv (kept 1 Apr 2026)"
	for rows, want := range map[string][]string{
		"a-1,Casino,80 A3,Casino,80":  {"2 duplicate 80: also billed on line 2 of " + kept + " to Casino"},
		"A2,Casino,80":                {"2 duplicate 80: also billed on line 3 of " + kept + " to Spa"},
		"A2,Spa,-80 A2,Casino,80":     nil,
		",,200,SHIFT,1":               nil,
		",,200,SHIFT,1 ,,200,SHIFT,1": {"3 duplicate 200: also billed on line 5 of " + kept},
		",,400,SHIFT,2": {"2 unordered_hours 200: 4 car-hours more than the roster has, " +
			"counting what was billed on line 5 of " + kept},
	} {
		_, found := o.check("march.csv", rows)
		Equal(t, rows, found, want)
	}
	checked, _ := o.check("april.csv", "A1,Casino,80 A3,Casino,80")
	Equal(t, "its own lines", checked.Lines, 2)
	Equal(t, "billed", checked.Billed, 160)
	Equal(t, "recoverable", checked.Recoverable, 80)
	Equal(t, "misdirected", checked.Misdirected, 0)
	Equal(t, "only keeping is recorded", o.journal(), []string{"clerk: Kept the invoice march.csv: $440.00 in 4 lines"})

	april := o.keep("out/march.csv", "A1,Casino,80 A2,Casino,80 A4,Casino,80 A5,Casino,80 ,,400,SHIFT,2")
	Equal(t, "a second file of that name", o.find(april).Name, "march (2).csv")
	Must(t, o.RecheckRecent(t.Context()))
	Equal(t, "the earlier", o.states(march), "A2 wrong_department open 80/0; X1 cancelled_job open 80/0")
	Equal(t, "the later", o.states(april), "A1 duplicate open 80/0; A2 duplicate open 80/0; unordered_hours open 200/0")

	Must(t, o.mark(april, billing.Disputed, 0, 0))
	Must(t, o.Remove(t.Context(), march))
	Equal(t, "once the earlier is removed", o.states(april), "A1 duplicate withdrawn 0/0")
	Equal(t, "removing it again", o.Remove(t.Context(), march), store.ErrNoInvoice)
}

func TestAnInvoiceIsNeverADoubleOfItself(t *testing.T) {
	o := newOffice(t)
	id := o.keep("march.csv", "A1,Casino,80 A1,Casino,80 007,Casino,95.5 ,,400,SHIFT,2")
	Must(t, o.mark(id, billing.Recovered, 30, 1))
	o.keep("april.csv", "A1,Casino,80 A2,Casino,80 A3,Casino,80")
	book := xlsxtest.Workbook(xlsxtest.Sheet{Name: "Bill", Rows: [][]any{
		{"Guest", "Amount", "Job ID", "Department", "Start", "End", "Vehicles"},
		{"", 400, "", "", "2026-03-01T16:00", "2026-03-01T20:00", 2},
		{"Mr Secret", 95.5, 7, "CASINO"}, {"", "$80.00", "A1", "Casino"}, {"", 80, "A1", "Casino"},
	}})
	resaved, err := ingest.ReadInvoiceToKeep(table.Export{Name: "copy.xlsx", Data: book}, o.Config)
	Must(t, err)

	again, isNew, err := o.Keep(t.Context(), resaved)
	Must(t, err)
	Equal(t, "kept again", again, id)
	Equal(t, "is new", isNew, false)
	Equal(t, "entries", len(o.journal()), 3)
	Equal(t, "its marks", o.states(id), "A1 duplicate open 80/0; 007 unknown_job disputed 65.5/30")
	checked, err := o.Check(t.Context(), [][]billing.Line{resaved, resaved}, 0)
	Must(t, err)
	Equal(t, "lines checked again", checked.Lines, 4)
	Equal(t, "recoverable", checked.Recoverable, 175.5)
	Equal(t, "kept as", checked.Files[0].KeptAs.Name, "march.csv")
}

func TestACorrectedInvoiceIsQuestionedAndCanReplaceTheOld(t *testing.T) {
	o := newOffice(t)
	old := o.keep("march.csv", "A1,Casino,95,,,,N-1 A2,Casino,80 A3,Casino,80 A4,Casino,80 X1,Casino,80")
	Must(t, o.mark(old, billing.Disputed, 0, 0, 1))
	likeMarch := func(why string) []billing.PossibleOriginal {
		return []billing.PossibleOriginal{{ID: old, Name: "march.csv", Why: why}}
	}
	for rows, want := range map[string][]billing.PossibleOriginal{
		"A9,Casino,80,,,,n1":                     likeMarch("both have the invoice number N-1"),
		"A1,Casino,80 A2,Casino,80 A3,Casino,80": likeMarch("both bill the same jobs or shifts on 3 of its 3 lines"),
		"A1,Casino,80 A7,Casino,80":              nil,
		"X1,Casino,-80,,,,N-1":                   nil,

		"A1,,-95 A1,,80 A2,,-80 A2,,70 A3,,-80 A3,,70 A4,,-80 A4,,70": nil,
	} {
		checked, _ := o.check("other.csv", rows)
		Equal(t, rows, checked.Files[0].Resembles, want)
	}

	between := o.keep("april.csv", "A2,Casino,80 A8,Casino,80")
	corrected := o.keep("corrected.csv", "A4,Casino,80 A3,Casino,80 A2,Casino,80 A1,Casino,90")
	Equal(t, "invoices that it resembles", len(o.find(corrected).Resembles), 1)
	Equal(t, "its findings", o.find(corrected).Open.Count, 4)
	Must(t, o.Replace(t.Context(), old, corrected))
	Equal(t, "the correction", o.states(corrected), "A1 wrong_rate disputed 10/0; X1 cancelled_job withdrawn 0/0")
	Equal(t, "why", o.report(corrected).Disputes[1].Gone, "the corrected invoice no longer has this fault")
	Equal(t, "no longer in question", o.find(corrected).Resembles, nil)
	Contains(t, o.report(between).Disputes[0].Detail, "on line 4 of corrected.csv")
	Must(t, o.mark(corrected, billing.Recovered, 0, 1))
	Equal(t, "recovered", o.find(corrected).Recovered(), 80)

	second := o.keep("second.csv", "A4,Casino,80,,,,N-2 A3,Casino,80 A2,Casino,80 A1,Casino,90")
	Must(t, o.KeepBoth(t.Context(), second))
	Must(t, o.Recheck(t.Context(), second))
	Equal(t, "the same lines under a number", o.find(second).Resembles, nil)
	Equal(t, "their findings", o.find(second).Open, billing.Tally{Count: 4, Amount: 330})
}

func TestACreditOnALaterInvoiceIsRecoveredOnce(t *testing.T) {
	o := newOffice(t)
	march := o.keep("march.csv", "X1,Casino,80 A1,Casino,95 Z-9,Casino,70 A2,Casino,80 ,,600,SHIFT,3")
	Must(t, o.mark(march, billing.Recovered, 0, 0))
	keptAt := o.Now
	o.Now = o.Now.AddDate(0, 1, 0)
	april := o.keep("april.csv", "X1,Casino,-80 A1,Casino,-10 z9,Casino,-70 ,,-200,SHIFT,1 A3,Casino,80")
	Equal(t, "the credits", o.states(april), "")
	Equal(t, "the charges", o.states(march), "X1 cancelled_job recovered 0/80; A1 wrong_rate open 5/10; "+
		"Z-9 unknown_job recovered 0/70; unordered_hours recovered 0/200")
	Equal(t, "where", o.report(march).Disputes[3].CreditedOn, "april.csv")
	receipts := o.find(march).Receipts
	Equal(t, "receipts", receipts, []billing.Receipt{{At: keptAt, Amount: 80}, {At: o.Now, Amount: 280}})

	may := o.keep("may.csv", "X1,Casino,80 A4,Casino,80 A5,Casino,80")
	Equal(t, "billed again after its credit", o.states(may), "X1 cancelled_job open 80/0")
	Must(t, o.Remove(t.Context(), april))
	Equal(t, "recovered without the credits", o.find(march).Recovered(), 80)
	Equal(t, "open without them", o.find(march).Open, billing.Tally{Count: 3, Amount: 285})
}

func TestACreditIsNotSpentTwice(t *testing.T) {
	o := newOffice(t)
	Equal(t, "put right at once", o.states(o.keep("march.csv", "A1,Casino,160 A1,Casino,-80")), "")
	Equal(t, "billed again", o.states(o.keep("april.csv", "A1,Casino,80")), "A1 duplicate open 80/0")
}

func TestMarksSurviveChangesInTheRecords(t *testing.T) {
	o := newOffice(t)
	id := o.keep("march.csv", "B1,Casino,95 B2,Casino,80 B3,Casino,80 ,,800,SHIFT,4")
	Must(t, o.mark(id, billing.Disputed, 0, 0, 3))
	Must(t, o.mark(id, billing.Recovered, 0, 1))
	o.book("B1,2026-03-09 09:00,done,Casino\nB2,2026-03-09 09:00,done,Casino\nB3,2026-03-09 09:00,done,Casino\n")
	o.hire(3)
	Must(t, o.RecheckRecent(t.Context()))
	const after = "B1 wrong_rate open 15/0; B1 unknown_job withdrawn 0/0; B2 unknown_job recovered 0/80; " +
		"unordered_hours disputed 200/0"
	Equal(t, "after the import", o.states(id), after)
	Equal(t, "why", o.report(id).Disputes[1].Gone, "the bookings now have this job")
	Equal(t, "what was claimed", o.report(id).Disputes[3].Claimed, 400)

	o.Config.Invoice.JobRates = map[string]float64{"single trip": 95}
	Must(t, o.RecheckRecent(t.Context()))
	Equal(t, "a new price does not reach back", o.states(id), after)
	Must(t, o.Recheck(t.Context(), id))
	Equal(t, "unless that is asked for", o.states(id), strings.TrimPrefix(after, "B1 wrong_rate open 15/0; "))

	Must(t, o.mark(id, billing.Waived, 0, 0))
	in := o.find(id)
	Equal(t, "open", in.Open, billing.Tally{})
	Equal(t, "awaiting", in.Awaiting, billing.Tally{Count: 1, Amount: 200})
	Equal(t, "withdrawn", in.Withdrawn, 0)
	Equal(t, "recovered", in.Recovered(), 80)
}

func TestMarking(t *testing.T) {
	o := newOffice(t)
	id := o.keep("march.csv", "X1,Casino,80 A1,Spa,95")
	Equal(t, "a wrong department is no money", o.find(id).Open, billing.Tally{Count: 3, Amount: 95, ToRebill: 1})
	for range 2 {
		Must(t, o.mark(id, billing.Disputed, 0, 0, 1, 2))
		Must(t, o.mark(id, billing.Recovered, 30.5, 0))
	}
	Equal(t, "the journal", strings.Join(o.journal()[:2], "\n"),
		"clerk: Marked 1 finding of the invoice march.csv as recovered: $30.50 of $80.00, on line 2\n"+
			"clerk: Marked 3 findings of the invoice march.csv as disputed: $175.00, on lines 2, 3")
	Equal(t, "awaiting", o.find(id).Awaiting, billing.Tally{Count: 3, Amount: 64.5, ToRebill: 1})

	Contains(t, o.mark(id, billing.Recovered, 80.01, 0), "$80.01 cannot be recovered of a finding of $80.00")
	Contains(t, o.mark(id, billing.Recovered, 5, 0, 1), "tick only one")
	Contains(t, o.mark(id, billing.Recovered, 0), "tick at least one")
	stale := invoices.Marking{Invoice: id, As: billing.Waived, Keys: []string{o.report(id).Disputes[0].Key, "gone"}}
	Equal(t, "a finding that has gone", o.Mark(t.Context(), stale), invoices.ErrChanged)
	Equal(t, "entries", len(o.journal()), 3)

	Must(t, o.mark(id, billing.Waived, 0, 0))
	Must(t, o.mark(id, billing.Recovered, 0, 1, 2))
	Equal(t, "awaiting, with the rest let go", o.find(id).Awaiting, billing.Tally{})
	Equal(t, "recovered", o.find(id).Recovered(), 45.5)
	Must(t, o.mark(id, billing.Open, 0, 0, 1))
	Equal(t, "open again", o.find(id).Open, billing.Tally{Count: 2, Amount: 95})
	Equal(t, "recovered after that", o.find(id).Recovered(), 0)
}

func TestKeptInvoicesMoveToANewZone(t *testing.T) {
	o := newOffice(t)
	id := o.keep("march.csv", ",,600,SHIFT,3")
	Must(t, o.mark(id, billing.Disputed, 0, 0))
	was, dir := o.Config.Zone(), o.Config.DataDir
	o.Config = Config(t, "site: {timezone: Europe/London}")
	db, err := store.Open(t.Context(), dir, o.Config.Zone())
	Must(t, err)
	defer db.Close()
	o.Store = db
	change := store.ZoneChange{Was: was, Is: o.Config.Zone()}
	Must(t, db.ConvertZone(t.Context(), change, store.Conversion{Jobs: true, Shifts: true}, store.AuditEntry{At: o.Now}))
	Equal(t, "the same invoice", o.keep("again.csv", ",,600,SHIFT,3"), id)
	Equal(t, "its finding", o.states(id), "unordered_hours disputed 200/0")
}
