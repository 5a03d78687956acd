package store_test

import (
	"errors"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

// failingLedger has an open incident, its alert and the failure to deliver that, as they are read back.
func failingLedger() store.Ledger {
	return store.Ledger{
		LastIncident: 1,
		Incidents: []store.Incident{{
			ID: 1, Subject: "bookings", Step: "collect", Message: "it failed; mend it", Cure: "mend it",
			Since: at(0, 1), Told: at(0, 2), Heard: store.HeardBy("ann"),
		}},
		Outbox: []store.Message{{
			ID: 1, MessageID: "m1", Kind: "alert", Channel: "mail", Incident: 1, Subject: "bookings",
			Waiting: []string{"bob", "cyd"}, Reached: []string{"ann"}, Queued: at(0, 2), Expires: at(7, 2),
		}},
		Failures: []store.DeliveryFailure{{
			Channel: "mail", Recipient: "bob", Topic: "about bookings", MessageID: "m1", Cause: "refused", Cure: "ask",
			Since: at(0, 2), Tried: at(0, 3).Add(5 * time.Millisecond), NotBefore: at(0, 4), Persistent: true,
		}},
	}
}

func storeWithAlert(t *testing.T) *store.Store {
	db := newStore(t)
	Must(t, db.Alerts.UpdateLedger(t.Context(), func(l *store.Ledger) error {
		*l = failingLedger()
		l.Outbox[0].ID, l.Outbox[0].Content = 0, []byte("the text")
		return nil
	}))
	return db
}

func TestAnEditOfTheLedgerIsReadBack(t *testing.T) {
	for name, edit := range map[string]func(*store.Ledger){
		"nothing": func(*store.Ledger) {},
		"a recipient is reached": func(l *store.Ledger) {
			l.Outbox[0].Waiting, l.Outbox[0].Reached = []string{"cyd"}, []string{"ann", "bob"}
		},
		"a message lives longer":                 func(l *store.Ledger) { l.Outbox[0].Expires = at(9, 0) },
		"a message is dropped":                   func(l *store.Ledger) { l.Outbox = nil },
		"a delivery works again":                 func(l *store.Ledger) { l.Failures = nil },
		"an incident ends while its alert waits": func(l *store.Ledger) { l.Incidents[0].Ended = at(0, 5) },
	} {
		t.Run(name, func(t *testing.T) {
			db := storeWithAlert(t)
			Must(t, db.Alerts.UpdateLedger(t.Context(), func(l *store.Ledger) error {
				edit(l)
				return nil
			}))
			want := failingLedger()
			edit(&want)
			got, err := db.Alerts.Ledger(t.Context())
			Must(t, err)
			Equal(t, "ledger", got, want)
		})
	}
}

func TestAnEditThatFailsChangesNothing(t *testing.T) {
	db := storeWithAlert(t)
	failure := errors.New("no")
	Equal(t, "error", db.Alerts.UpdateLedger(t.Context(), func(l *store.Ledger) error {
		l.Outbox = nil
		return failure
	}), failure)
	content, err := db.Alerts.MessageContent(t.Context(), store.Message{MessageID: "m1"})
	Must(t, err)
	Equal(t, "content", string(content), "the text")
}

func TestAnEndedIncidentIsPrunedOnceItsAlertHasGone(t *testing.T) {
	db, ctx := storeWithAlert(t), t.Context()
	for _, step := range []struct {
		name string
		edit func(*store.Ledger)
		kept int
	}{
		{"open", func(*store.Ledger) {}, 1},
		{"ended", func(l *store.Ledger) { l.Incidents[0].Ended = at(0, 5) }, 1},
		{"its alert has gone", func(l *store.Ledger) { l.Outbox = nil }, 0},
	} {
		Must(t, db.Alerts.UpdateLedger(ctx, func(l *store.Ledger) error {
			step.edit(l)
			return nil
		}))
		Must(t, db.Reporting.Prune(ctx, at(1, 0)))
		incidents, err := db.Alerts.RecentIncidents(ctx, 10)
		Must(t, err)
		Equal(t, step.name, len(incidents), step.kept)
	}
}

func TestTheDatabasesOwnErrorsKeepTheirCures(t *testing.T) {
	dir := t.TempDir()
	db, err := store.OpenWaiting(t.Context(), dir, time.UTC, 0)
	Must(t, err)
	defer db.Close()
	// A second writer finds the database held by the first.
	busy := db.Alerts.UpdateLedger(t.Context(), func(*store.Ledger) error { return db.CheckWritable(t.Context()) })
	_, cure := fault.Explain(busy)
	Equal(t, "busy", store.IsBusy(busy), true)
	Equal(t, "its cure", cure, "let that one finish, or close it")

	damagedDir := t.TempDir()
	Write(t, damagedDir, store.FileName, "this is not a database")
	_, damaged := store.Open(t.Context(), damagedDir, time.UTC)
	_, cure = fault.Explain(damaged)
	Equal(t, "damaged is busy", store.IsBusy(damaged), false)
	Contains(t, cure, "stop limobot and restore a backup")
}
