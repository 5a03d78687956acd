package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// Decline is a line of advice that a controller turned down.
type Decline struct {
	fleet.Advice
	ReportAt time.Time
	Why      string
	At       time.Time
	By       string
}

// Answer is what a controller says at one go. Each change and each decline has its deed, in that order.
type Answer struct {
	Changes  []supply.Change
	Declines []Decline
	Deeds    []Deed
	// Link is the reference of the report whose link is used up by it, if any.
	Link string
}

// What may happen only once for a report.
const (
	LinkUsed = "link used"
	Reminded = "reminded"
)

// ErrLinkUsed means that an earlier answer came by the same link.
var ErrLinkUsed = errors.New("nothing was changed, because this link has been used already")

// AddAnswer records all of an answer, or none of it. It returns the numbers of its changes.
func (s *Store) AddAnswer(ctx context.Context, a Answer) (ids []int64, err error) {
	used := false
	err = s.write(ctx, func(tx *sql.Tx) error {
		if a.Link != "" {
			first, err := addMark(ctx, tx, a.Link, LinkUsed, a.Deeds[0].At)
			if used = !first; err != nil || used {
				return err
			}
		}
		for i, change := range a.Changes {
			id, err := insertChange(ctx, tx, change, a.Deeds[i])
			if err != nil {
				return err
			}
			ids = append(ids, id)
		}
		for _, decline := range a.Declines {
			if err := insertDecline(ctx, tx, decline); err != nil {
				return err
			}
		}
		for _, deed := range a.Deeds {
			if err := insertDeed(ctx, tx, deed); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil && used {
		return nil, ErrLinkUsed
	}
	return ids, err
}

func insertDecline(ctx context.Context, tx *sql.Tx, d Decline) error {
	advice, err := json.Marshal(d.Advice)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "INSERT INTO declines (report_at, advice, reason, at, who) VALUES (?, ?, ?, ?, ?)",
		d.ReportAt.Unix(), string(advice), d.Why, d.At.Unix(), d.By)
	return err
}

// Declines returns what was turned down of the advice of the report for a time, oldest first.
func (s *Store) Declines(ctx context.Context, reportAt time.Time) ([]Decline, error) {
	const query = "SELECT advice, reason, at, who FROM declines WHERE report_at = ? ORDER BY rowid"
	var declines []Decline
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var d Decline
		var at int64
		var advice []byte
		if err := rows.Scan(&advice, &d.Why, &at, &d.By); err != nil {
			return err
		}
		if err := json.Unmarshal(advice, &d.Advice); err != nil {
			return err
		}
		d.Advice, d.ReportAt, d.At = d.In(s.zone), reportAt, s.time(at)
		declines = append(declines, d)
		return nil
	}, query, reportAt.Unix())
	return declines, s.explain(err)
}

// Mark notes that something has happened for a report, unless it had already.
func (s *Store) Mark(ctx context.Context, report, mark string, at time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		_, err := addMark(ctx, tx, report, mark, at)
		return err
	})
}

func addMark(ctx context.Context, tx *sql.Tx, report, mark string, at time.Time) (first bool, err error) {
	const insert = "INSERT OR IGNORE INTO report_marks (report, mark, at) VALUES (?, ?, ?)"
	result, err := tx.ExecContext(ctx, insert, report, mark, at.Unix())
	if err != nil {
		return false, err
	}
	added, err := result.RowsAffected()
	return added > 0, err
}

// MarkedAt returns when something happened for a report, or the zero time.
func (s *Store) MarkedAt(ctx context.Context, report, mark string) (time.Time, error) {
	var at int64
	const query = "SELECT ifnull(max(at), 0) FROM report_marks WHERE report = ? AND mark = ?"
	err := s.db.QueryRowContext(ctx, query, report, mark).Scan(&at)
	return s.time(at), s.explain(err)
}

// LinkKey returns the key that signs links, or nil if none has been made.
func (s *Store) LinkKey(ctx context.Context) (key []byte, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT key FROM link_key").Scan(&key)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return key, s.explain(err)
}

// MakeLinkKey returns the key that signs links, having made it if there was none.
func (s *Store) MakeLinkKey(ctx context.Context) ([]byte, error) {
	if key, err := s.LinkKey(ctx); key != nil || err != nil {
		return key, err
	}
	key := make([]byte, 32)
	_, _ = rand.Read(key) // which cannot fail
	if _, err := s.db.ExecContext(ctx, "INSERT OR IGNORE INTO link_key (id, key) VALUES (1, ?)", key); err != nil {
		return nil, s.explain(err)
	}
	return s.LinkKey(ctx)
}
