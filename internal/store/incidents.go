package store

import (
	"context"
	"database/sql"
	"slices"
	"strings"
	"time"
)

// Incident is something that fails, from its first failure to its recovery.
type Incident struct {
	ID        int64
	Subject   string
	Step      string
	Message   string // the whole error, its cure included
	Cure      string // the part of Message that says what to do, if any
	Since     time.Time
	Told      time.Time // when a message about it was last queued
	Escalated bool
	Tried     time.Time // when a rejected login was last tried
	Login     string    // fingerprint of that login
	Ended     time.Time
	Heard     Audience
	NoMail    bool // it is announced by webhook alone
}

// Open reports whether the failure goes on.
func (i Incident) Open() bool { return i.Ended.IsZero() }

// Cause returns the message without its cure.
func (i Incident) Cause() string {
	cure := "; " + i.Cure
	at := strings.LastIndex(i.Message, cure)
	if i.Cure == "" || at < 0 {
		return i.Message
	}
	return i.Message[:at] + i.Message[at+len(cure):]
}

// RecentIncidents returns the latest limit incidents and any older ones that are still open, newest first.
func (s Alerts) RecentIncidents(ctx context.Context, limit int) ([]Incident, error) {
	const where = "ended_at IS NULL OR id IN (SELECT id FROM incidents ORDER BY id DESC LIMIT ?)"
	incidents, err := s.readIncidents(ctx, s.db, where, limit)
	slices.Reverse(incidents)
	return incidents, s.explain(err)
}

const incidentColumns = "id, subject, step, message, cure, since, told_at, " +
	"escalated, tried_at, login, ended_at, heard, no_mail"

func (s Alerts) readIncidents(ctx context.Context, q querier, where string, args ...any) ([]Incident, error) {
	query := "SELECT " + incidentColumns + " FROM incidents WHERE " + where + " ORDER BY id"
	scan := func(rows *sql.Rows, i *Incident) error {
		return rows.Scan(&i.ID, &i.Subject, &i.Step, &i.Message, &i.Cure, s.asTime(&i.Since), s.asTime(&i.Told),
			&i.Escalated, s.asTime(&i.Tried), &i.Login, s.asTime(&i.Ended), &i.Heard, &i.NoMail)
	}
	return queryAll(ctx, q, scan, query, args...)
}

func saveIncident(ctx context.Context, tx *sql.Tx, i Incident) error {
	const replace = "REPLACE INTO incidents (" + incidentColumns + ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
	_, err := tx.ExecContext(ctx, replace, i.ID, i.Subject, i.Step, i.Message, i.Cure, i.Since.Unix(), i.Told.Unix(),
		i.Escalated, unixOrNull(i.Tried), i.Login, unixOrNull(i.Ended), i.Heard, i.NoMail)
	return err
}
