package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"
	"time"
)

// Run is the record of one cycle.
type Run struct {
	At           time.Time // that the report is for
	Began, Ended time.Time // by the real clock
	Good         bool
	Report       []byte // JSON
}

// Incident is something that fails, from its first failure to its recovery.
type Incident struct {
	ID        int64 // 0 until it is saved
	Subject   string
	Step      string
	Message   string
	Since     time.Time
	Told      time.Time // when on-call last heard of it
	Escalated bool
	Tried     time.Time // when a rejected login was last tried
	Login     string    // fingerprint of that login
	Ended     time.Time
}

// Entry is what one look at the bot's health adds to the store.
type Entry struct {
	Run       *Run
	Incidents []Incident
	Letters   []Letter
}

// Record gives decide the open incidents and saves what it returns, all or nothing. An incident
// therefore never counts as told unless its alert is in the outbox.
func (s *Store) Record(ctx context.Context, decide func(open []Incident) (Entry, error)) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		open, err := s.incidents(ctx, tx, "ended_at IS NULL")
		if err != nil {
			return err
		}
		entry, err := decide(open)
		exec := func(query string, args ...any) {
			if err == nil {
				_, err = tx.ExecContext(ctx, query, args...)
			}
		}
		if r := entry.Run; r != nil {
			exec("INSERT INTO runs (at, began, ended, good, report) VALUES (?, ?, ?, ?, ?)", r.At.Unix(), r.Began.Unix(), r.Ended.Unix(), r.Good, string(r.Report))
		}
		for _, i := range entry.Incidents {
			exec(`REPLACE INTO incidents (id, subject, step, message, since, told_at, escalated, tried_at, login, ended_at)
				VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
				i.ID, i.Subject, i.Step, i.Message, i.Since.Unix(), i.Told.Unix(), i.Escalated, unix(i.Tried), i.Login, unix(i.Ended))
		}
		for _, l := range entry.Letters {
			if l.Kind == StatusLetter {
				exec("DELETE FROM outbox WHERE kind = ?", StatusLetter)
			}
			waiting, _ := json.Marshal(l.Waiting)
			exec("INSERT INTO outbox (message_id, kind, channel, waiting, content, queued_at, expires_at) VALUES (?, ?, ?, ?, ?, ?, ?)",
				l.MessageID, l.Kind, l.Channel, string(waiting), l.Content, l.Queued.Unix(), unix(l.Expires))
		}
		return err
	})
}

// OpenIncidents returns what is failing now, oldest first.
func (s *Store) OpenIncidents(ctx context.Context) ([]Incident, error) {
	incidents, err := s.incidents(ctx, s.db, "ended_at IS NULL")
	return incidents, s.explain(err)
}

func (s *Store) incidents(ctx context.Context, q querier, where string) (incidents []Incident, err error) {
	err = each(ctx, q, func(rows *sql.Rows) error {
		var i Incident
		var since, told, tried, ended int64
		err := rows.Scan(&i.ID, &i.Subject, &i.Step, &i.Message, &since, &told, &i.Escalated, &tried, &i.Login, &ended)
		i.Since, i.Told, i.Tried, i.Ended = s.time(since), s.time(told), s.time(tried), s.time(ended)
		incidents = append(incidents, i)
		return err
	}, "SELECT id, subject, step, message, since, told_at, escalated, ifnull(tried_at, 0), login, ifnull(ended_at, 0) FROM incidents WHERE "+where+" ORDER BY id")
	return incidents, err
}

// RecentIncidents returns the latest incidents, over or not, newest first.
func (s *Store) RecentIncidents(ctx context.Context, most int) ([]Incident, error) {
	incidents, err := s.incidents(ctx, s.db, fmt.Sprintf("ended_at IS NULL OR id IN (SELECT id FROM incidents ORDER BY id DESC LIMIT %d)", most))
	slices.Reverse(incidents)
	return incidents, s.explain(err)
}

// RecentRuns returns the cycles that were recorded last, newest first.
func (s *Store) RecentRuns(ctx context.Context, most int) ([]Run, error) {
	var runs []Run
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var r Run
		var at, began, ended int64
		err := rows.Scan(&at, &began, &ended, &r.Good, &r.Report)
		r.At, r.Began, r.Ended = s.time(at), s.time(began), s.time(ended)
		runs = append(runs, r)
		return err
	}, "SELECT at, began, ended, good, report FROM runs ORDER BY rowid DESC LIMIT ?", most)
	return runs, s.explain(err)
}

// LastRun returns the cycle that was recorded last, or the zero Run.
func (s *Store) LastRun(ctx context.Context) (Run, error) {
	runs, err := s.RecentRuns(ctx, 1)
	if len(runs) == 0 {
		return Run{}, err
	}
	return runs[0], err
}

// Prune forgets the runs, and the incidents that ended, before a time.
func (s *Store) Prune(ctx context.Context, before time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "DELETE FROM runs WHERE began < ?", before.Unix())
		if err == nil {
			_, err = tx.ExecContext(ctx, "DELETE FROM incidents WHERE ended_at < ?", before.Unix())
		}
		return err
	})
}
