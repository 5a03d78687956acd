package store_test

import (
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

// Each testdata/format-N.db was written by the limobot whose format that was, from made-up data, and
// format-N.txt is what it holds. Never change either. For a new format, add a backup of a site that has
// rows in every table, and this test writes its text.
func TestEveryFormatOpensWhole(t *testing.T) {
	fixtures, _ := filepath.Glob("testdata/format-*.db")
	migrations, _ := filepath.Glob("migrations/*.sql")
	Contains(t, fixtures, fmt.Sprintf("format-%d.db", len(migrations)))
	if testing.Short() {
		fixtures = []string{"testdata/format-10.db"} // the first with every table
	}
	for _, fixture := range fixtures {
		data, err := os.ReadFile(fixture)
		Must(t, err)
		dir, expected := t.TempDir(), strings.TrimSuffix(fixture, ".db")+".txt"
		Write(t, dir, store.FileName, string(data))
		db, err := store.Open(t.Context(), dir, Time(t, "Asia/Singapore", "2026-01-01").Location())
		Must(t, err)
		var format int
		_, err = fmt.Sscanf(filepath.Base(fixture), "format-%d.db", &format)
		Must(t, err)
		got := contents(t, db)
		if format >= 6 {
			got += trust(t, db)
		}
		if format >= 7 {
			got += plannedEnds(t, db)
		}
		if format >= 8 {
			got += deliveries(t, db)
		}
		if format >= 9 {
			got += desk(t, db)
		}
		if format >= 10 {
			got += reportsAndInvoices(t, db)
		}
		if format >= 11 {
			got += cures(t, db)
		}
		Must(t, db.Backup(t.Context(), filepath.Join(dir, "checked.db")))
		Must(t, db.Close())
		want, err := os.ReadFile(expected)
		if errors.Is(err, fs.ErrNotExist) {
			Write(t, ".", expected, got)
		}
		Equal(t, fixture, got, string(want))
	}
}

// contents reads everything back, field by field, so that a field that is added later changes nothing.
// Each kind of record gives its count, a digest of all, and the last.
func contents(t *testing.T, db *store.Store) string {
	ctx, from, to := t.Context(), time.Unix(1, 0), time.Unix(1<<32, 0)
	var text strings.Builder
	var rows []string
	row := func(fields ...any) { rows = append(rows, strings.TrimSpace(fmt.Sprintln(fields...))) }
	done := func(kind string, err error) {
		Must(t, err)
		if len(rows) > 0 {
			fmt.Fprintf(&text, "%s: %d, %.8x, ending %.150s\n", kind, len(rows),
				sha256.Sum256([]byte(strings.Join(rows, "\n"))), rows[len(rows)-1])
		}
		rows = nil
	}
	jobs, err := db.Bookings.Jobs(ctx, from, to)
	for _, j := range jobs {
		row(j.ID, j.Type, j.Status, j.Channel, j.Driver, j.Vehicle, j.Department, j.Start, j.End, j.BookedAt, j.FirstSeen)
	}
	done("jobs", err)
	count, err := db.Bookings.CountJobs(ctx, from, to)
	row(count - len(jobs))
	done("vanished jobs", err)
	spans, err := db.Bookings.StatusSpans(ctx)
	for _, s := range spans {
		row(s.First, s.Last)
	}
	done("status spans", err)
	shifts, err := db.Roster.Shifts(ctx, from, to)
	for _, s := range shifts {
		row(s.Driver, s.Fleet, s.Count, s.Start, s.End)
	}
	done("shifts", err)
	reading, err := db.Sources.LastReading(ctx, "bookings")
	row(reading.Rows, reading.AsOf, reading.Changed)
	done("reading", err)
	runs, err := db.Reporting.RecentRuns(ctx, 100)
	for _, r := range runs {
		row(r.Good, r.At, r.Began, r.Ended, string(r.Report))
	}
	done("runs", err)
	incidents, err := db.Alerts.RecentIncidents(ctx, 100)
	for _, i := range incidents {
		row(i.Subject, i.Step, i.Since, i.Told, i.Escalated, i.Tried, i.Login, i.Ended, i.Message)
	}
	done("incidents", err)
	letters, err := db.Alerts.Outbox(ctx)
	for _, l := range letters {
		content, err := db.Alerts.MessageContent(ctx, l)
		Must(t, err)
		row(l.Kind, l.Channel, l.Waiting, l.MessageID, l.Queued, l.Expires, string(content))
	}
	done("outbox", err)
	forecasts, err := db.Forecasting.Forecasts(ctx, from, to)
	for _, f := range forecasts {
		row(f.Hour, f.MadeAt, f.Model, f.Adjusted)
	}
	done("forecasts", err)
	fits, err := db.Forecasting.Fits(ctx, "6276edc368b82fc8", from, to) // the digest of the fixtures' settings
	for _, f := range fits {
		row(f.At, f.Jobs, string(f.JSON))
	}
	done("fits", err)
	plans, err := db.Planning.Plans(ctx, from, to)
	for _, p := range plans {
		needs, err := db.Planning.Needs(ctx, p.ID)
		Must(t, err)
		for _, h := range p.Original.After(p.Original.Orders) {
			row(h.Start, h.Booked, h.Forecast, h.Need, h.InHouse, h.Base, h.Disposal)
		}
		for _, o := range p.Approved {
			row(o.Start, o.End, o.Vehicles)
		}
		row(p.ID, p.ApprovedBy, p.Mailed, p.MadeAt, p.ApprovedAt, len(p.Original.Days), needs)
	}
	done("plans' hours and orders", err)
	changes, err := db.Decisions.Changes(ctx, from)
	for _, c := range changes {
		row(c.ID, c.Action, c.Vehicles, c.Before, c.RecordedBy, c.From, c.Until, c.ShiftStart, c.RecordedAt)
	}
	done("changes", err)
	events, err := db.Planning.Events(ctx)
	for _, e := range events {
		row(e.ID, e.Name, e.Category, e.Attendance, e.Add, e.Ratio, e.Tentative, e.AddedBy, e.Start, e.End, e.AddedAt,
			e.RemovedAt)
	}
	done("events", err)
	deeds, err := db.Decisions.Journal(ctx, 0, 100)
	for _, d := range deeds {
		row(d.Who, d.What, d.At)
	}
	done("journal", err)
	mailed, err := db.Reporting.SummaryMailed(ctx, Time(t, "Asia/Singapore", "2026-03-19"))
	row(mailed)
	done("a summary was mailed", err)
	return text.String()
}

// trust reads back what format 6 added: the roster's edits, the order of decisions, and the doubts.
func trust(t *testing.T, db *store.Store) string {
	ctx, from, to := t.Context(), time.Unix(1, 0), time.Unix(1<<32, 0)
	var text strings.Builder
	edits, err := db.Roster.Edits(ctx, from, to)
	Must(t, err)
	for _, e := range edits {
		fmt.Fprintln(&text, "edit:", e.Start.Unix(), e.End.Unix(), e.Cars, e.Revision, e.Initial)
	}
	changes, err := db.Decisions.Changes(ctx, from)
	Must(t, err)
	for _, c := range changes {
		fmt.Fprintln(&text, "change:", c.ID, c.Revision)
	}
	m, err := db.Sources.Memories(ctx)
	Must(t, err)
	fmt.Fprintln(&text, "last runs:", m.Bookings.At.Unix(), m.Roster.At.Unix())
	for _, d := range append(m.Bookings.Doubts(m.Bookings.At), m.Roster.Doubts(m.Roster.At)...) {
		fmt.Fprintln(&text, "doubt:", d.Source, d.From.Unix(), d.Until.Unix(), d.Since.Unix(), d.What)
	}
	fmt.Fprintln(&text, "zone:", db.CheckZone(ctx))
	return text.String()
}

// plannedEnds reads back what format 7 added.
func plannedEnds(t *testing.T, db *store.Store) string {
	jobs, err := db.Bookings.Jobs(t.Context(), time.Unix(1, 0), time.Unix(1<<32, 0))
	Must(t, err)
	var text strings.Builder
	for _, job := range jobs {
		if !job.PlannedEnd.IsZero() {
			fmt.Fprintln(&text, "planned:", job.Key, job.PlannedEnd.Unix(), job.End.Unix())
		}
	}
	return text.String()
}

// deliveries reads back what format 8 added.
func deliveries(t *testing.T, db *store.Store) string {
	ledger, err := db.Alerts.Ledger(t.Context())
	Must(t, err)
	var text strings.Builder
	for _, i := range ledger.Incidents {
		fmt.Fprintln(&text, "heard:", i.ID, i.Subject, i.Heard.List(), i.NoMail)
	}
	for _, l := range ledger.Outbox {
		fmt.Fprintln(&text, "letter:", l.Kind, l.Incident, l.Subject, l.Reached, l.Waiting)
	}
	for _, tr := range ledger.Failures {
		fmt.Fprintln(&text, "trouble:", tr.Channel, tr.Recipient, tr.Topic, tr.MessageID, tr.Since.UnixMilli(),
			tr.Tried.UnixMilli(),
			tr.NotBefore.UnixMilli(), tr.Outage, tr.Refused, tr.Persistent, fault.WithCure(errors.New(tr.Cause), tr.Cure))
	}
	return text.String()
}

// desk reads back what format 9 added.
func desk(t *testing.T, db *store.Store) string {
	ctx, from, to := t.Context(), time.Unix(1, 0), time.Unix(1<<32, 0)
	var text strings.Builder
	jobs, err := db.Bookings.Jobs(ctx, from, to)
	Must(t, err)
	for _, job := range jobs {
		if job.Class != "" {
			fmt.Fprintln(&text, "job's class:", job.Key, job.Class)
		}
	}
	shifts, err := db.Roster.Shifts(ctx, from, to)
	Must(t, err)
	for _, s := range shifts {
		if s.Class != "" {
			fmt.Fprintln(&text, "car:", s.Start.Unix(), s.Class, s.Vehicle)
		}
	}
	edits, err := db.Roster.Edits(ctx, from, to)
	Must(t, err)
	changes, err := db.Decisions.Changes(ctx, from)
	Must(t, err)
	change := changes[len(changes)-1]
	fmt.Fprintln(&text, "last edit and change:", edits[len(edits)-1].Class, change.Class, change.Cars.List())
	declines, err := db.Decisions.Declines(ctx, change.ReportAt)
	Must(t, err)
	for _, d := range declines {
		fmt.Fprintln(&text, "decline:", d.Action, d.Vehicles, d.Class, d.From.Unix(), d.At.Unix(), d.By, d.Why)
	}
	raises, err := db.Decisions.Raises(ctx, from, to)
	Must(t, err)
	for _, r := range raises {
		fmt.Fprintln(&text, "raise:", r.ID, r.From.Unix(), r.Until.Unix(), r.Factor, r.By, r.Reason)
	}
	mails, err := db.Decisions.VendorMails(ctx, from)
	Must(t, err)
	for _, m := range mails {
		fmt.Fprintln(&text, "vendor's mail:", m.At.Unix(), m.By, m.To, m.MessageID, m.Changes, m.Plan, m.Revision, m.Text)
	}
	usedAt, err := db.Decisions.MarkedAt(ctx, "a report", store.LinkUsed)
	Must(t, err)
	key, err := db.Decisions.LinkKey(ctx)
	Must(t, err)
	fmt.Fprintf(&text, "link: %d %.4x\n", usedAt.Unix(), sha256.Sum256(key))
	return text.String()
}

// cures reads back what format 11 added.
func cures(t *testing.T, db *store.Store) string {
	ledger, err := db.Alerts.Ledger(t.Context())
	Must(t, err)
	var text strings.Builder
	for _, i := range ledger.Incidents {
		fmt.Fprintln(&text, "incident's cure:", i.ID, i.Cure)
	}
	for _, f := range ledger.Failures {
		fmt.Fprintln(&text, "delivery's cure:", f.Recipient, f.Topic, f.Cure)
	}
	return text.String()
}

// reportsAndInvoices reads back what format 10 added.
func reportsAndInvoices(t *testing.T, db *store.Store) string {
	ctx, from, to := t.Context(), time.Unix(1, 0), time.Unix(1<<32, 0)
	var text strings.Builder
	reports, err := db.Reporting.Reports(ctx, from, to)
	Must(t, err)
	for _, r := range reports {
		fmt.Fprintln(&text, "report:", r.At.Unix(), r.Stale)
		for _, line := range r.Due {
			fmt.Fprintln(&text, "due:", line.Action, line.Vehicles, line.Class, line.From.Unix(), line.Until.Unix(), line.Late)
		}
	}
	invoices, err := db.Billing.KeptInvoices(ctx)
	Must(t, err)
	for _, in := range invoices {
		fmt.Fprintln(&text, "invoice:", in.Position, in.Name, in.Fingerprint, in.Numbers, in.Billed, in.KeptAt.Unix(), in.KeptBy)
		lines, err := db.Billing.InvoiceLines(ctx, in.ID)
		Must(t, err)
		for _, l := range lines {
			fmt.Fprintln(&text, "line:", l.Line, l.JobID, l.Department, l.Billed, l.Start.Unix(), l.End.Unix(), l.Vehicles)
		}
		report, err := db.Billing.InvoiceReport(ctx, in.ID)
		Must(t, err)
		for _, d := range report.Disputes {
			fmt.Fprintln(&text, "finding:", d.Key, d.Kind, d.Amount, d.Mark, d.MarkedBy, d.Claimed, d.Recovered(),
				len(d.Receipts))
		}
	}
	return text.String()
}

func TestAnUpgradeFindsWhatEarlierReportsAskedFor(t *testing.T) {
	data, err := os.ReadFile("testdata/format-5.db")
	Must(t, err)
	dir := t.TempDir()
	Write(t, dir, store.FileName, string(data))
	old, err := sql.Open("sqlite", filepath.Join(dir, store.FileName))
	Must(t, err)
	line := func(cars int, callBy, more string) string {
		return fmt.Sprintf(`{"action":"stand_down","vehicles":%d,"from":"1970-01-02T09:00:00+08:00",`+
			`"until":"1970-01-02T12:00:00+08:00","call_by":"1970-01-02T%s:00+08:00"%s}`, cars, callBy, more)
	}
	const at = 86400 // 08:00 in that zone
	for _, report := range []string{
		`{"stale":false,"advice":[` + line(1, "08:30", "") + "," + line(2, "10:30", "") + `]}`,
		`{"stale":false,"provisional":null,"advice":[` + line(3, "08:30", "") + "," + line(4, "09:10", `,"due":true`) + `]}`,
		`{"stale":true,"advice":null}`,
		"",
	} {
		_, err = old.ExecContext(t.Context(), "INSERT INTO runs VALUES (?1, ?1, ?1, 1, ?2)", at, report)
		Must(t, err)
	}
	Must(t, old.Close())

	db, err := store.Open(t.Context(), dir, time.UTC)
	Must(t, err)
	defer db.Close()
	reports, err := db.Reporting.Reports(t.Context(), time.Unix(at, 0), time.Unix(at+1, 0))
	Must(t, err)
	var got []string
	for _, r := range reports {
		text := fmt.Sprint("stale ", r.Stale)
		for _, due := range r.Due {
			text += fmt.Sprint(", cars ", due.Vehicles, " from ", due.From.Hour())
		}
		got = append(got, text)
	}
	Equal(t, "reports", got, []string{"stale false, cars 1 from 1", "stale false, cars 4 from 1", "stale true"})
}

func TestAnUpgradedSiteTrustsWhatItHad(t *testing.T) {
	data, err := os.ReadFile("testdata/format-5.db")
	Must(t, err)
	dir := t.TempDir()
	Write(t, dir, store.FileName, string(data))
	at := Time(t, "Asia/Singapore", "2026-03-20 10:00")
	db, err := store.Open(t.Context(), dir, at.Location())
	Must(t, err)
	defer db.Close()
	Contains(t, trust(t, db), fmt.Sprintln("last runs:", at.Unix(), at.Add(time.Hour).Unix()), " 1 true\n", "zone: <nil>")
}

func TestAPlannedEndIsKeptBesideTheTrueOne(t *testing.T) {
	start := Time(t, "UTC", "2026-03-20 10:00")
	db, err := store.Open(t.Context(), t.TempDir(), time.UTC)
	Must(t, err)
	defer db.Close()
	read := func(key string, at, end time.Duration, hindsight bool) string {
		believed := store.AcceptedJobs{Jobs: []fleet.Job{{Key: key, Start: start, End: start.Add(end * time.Hour)}},
			Hindsight: hindsight}
		Must(t, db.Bookings.SaveAccepted(t.Context(), believed, func(time.Time) time.Time { return start.Add(at * time.Hour) }))
		jobs, err := db.Bookings.Jobs(t.Context(), start, start.Add(time.Hour))
		Must(t, err)
		job := jobs[slices.IndexFunc(jobs, func(job fleet.Job) bool { return job.Key == key })]
		return fmt.Sprint(job.PlannedLength(), job.HasRecordedEnd())
	}
	Equal(t, "seen ahead", read("#1", -5, 2, false), "2h0m0s false")
	Equal(t, "then recorded", read("#1", 4, 3, false), "2h0m0s true")
	Equal(t, "first seen afterwards", read("#2", 4, 3, false), "0s true")
	Equal(t, "in a later export, read for a past time", read("#3", -5, 3, true), "0s true")
}

func TestAnUpgradeSeparatesCuresFromCauses(t *testing.T) {
	cases := []struct{ subject, message, cause, cure string }{
		{"plain", "it failed; mend it", "it failed", "mend it"},
		{"no cure", "it failed", "it failed", ""},
		{"two semicolons", "é failed; twice; mend it (soon)", "é failed; twice", "mend it (soon)"},
		{"only in brackets", "it failed (550; no)", "it failed (550; no)", ""},
		{"only in quotes", `it said "no; never"`, `it said "no; never"`, ""},
		{"brackets in the cure", "it failed; mend it (now; or later)", "it failed", "mend it (now; or later)"},
		{"bookings_doubt", "Jobs have gone; many of them.", "Jobs have gone; many of them.", ""},
	}
	data, err := os.ReadFile("testdata/format-10.db")
	Must(t, err)
	dir := t.TempDir()
	old, err := sql.Open("sqlite", Write(t, dir, store.FileName, string(data)))
	Must(t, err)
	_, err = old.ExecContext(t.Context(), "DELETE FROM incidents; DELETE FROM troubles")
	Must(t, err)
	for _, c := range cases {
		_, err = old.ExecContext(t.Context(), `INSERT INTO incidents
			(subject, step, message, since, told_at, escalated, login) VALUES (?, '', ?, 1, 1, 0, '')`, c.subject, c.message)
		Must(t, err)
	}
	_, err = old.ExecContext(t.Context(),
		"INSERT INTO troubles VALUES ('mail', 'ann', 'status', 'id', 'é refused (a; b); ask the admin', 1, 1, 1, 0, 0, 1)")
	Must(t, err)
	Must(t, old.Close())

	db, err := store.Open(t.Context(), dir, time.UTC)
	Must(t, err)
	defer db.Close()
	ledger, err := db.Alerts.Ledger(t.Context())
	Must(t, err)
	for i, c := range cases {
		got := ledger.Incidents[i]
		Equal(t, c.subject, []string{got.Message, got.Cause(), got.Cure}, []string{c.message, c.cause, c.cure})
	}
	failure := ledger.Failures[0]
	Equal(t, "a delivery failure", []string{failure.Cause, failure.Cure}, []string{"é refused (a; b)", "ask the admin"})
}
