package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// ZoneChange is the error of a history that was stored under another time zone than the config's.
type ZoneChange struct{ Was, Is *time.Location }

// What says what has changed.
func (z ZoneChange) What() string {
	return fmt.Sprintf("The time zone in site.timezone is now %s, but the history was stored under %s.", z.Is, z.Was)
}

// Cure says how to settle it.
func (z ZoneChange) Cure() string {
	return fmt.Sprintf("Put %s back, or if %s is right, convert the history with `limobot settle zone`.", z.Was, z.Is)
}

func (z ZoneChange) Error() string { return z.What() + " " + z.Cure() }

// CheckZone returns a ZoneChange unless the history's clocks are those of the zone that the store was
// opened with. A store with no history takes that zone as its own.
func (s *Store) CheckZone(ctx context.Context) error {
	var name string
	var hasHistory bool
	err := s.db.QueryRowContext(ctx, `SELECT ifnull((SELECT name FROM site_zone), ''),
		EXISTS (SELECT 1 FROM jobs) OR EXISTS (SELECT 1 FROM shifts)`).Scan(&name, &hasHistory)
	if err != nil || name == s.zone.String() {
		return s.explain(err)
	}
	was, unknown := time.LoadLocation(name)
	if name != "" && unknown == nil && hasHistory && !sameClocks(was, s.zone) {
		return ZoneChange{Was: was, Is: s.zone}
	}
	return s.write(ctx, func(tx *sql.Tx) error { return s.noteZone(ctx, tx) })
}

func (s *Store) noteZone(ctx context.Context, tx *sql.Tx) error {
	_, err := tx.ExecContext(ctx, "REPLACE INTO site_zone (rowid, name) VALUES (1, ?)", s.zone.String())
	return err
}

// sameClocks reports whether two zones show the same time in the years around now.
func sameClocks(a, b *time.Location) bool {
	for week := -104; week <= 52; week++ {
		t := time.Now().AddDate(0, 0, 7*week)
		_, first := t.In(a).Zone()
		_, second := t.In(b).Zone()
		if first != second {
			return false
		}
	}
	return true
}

// Conversion says which records were read off a clock, and so keep their clock times in a new zone.
// The others keep their moments.
type Conversion struct {
	Jobs, Shifts bool
	// Decisions are the plans, changes, declines, raises and events, and what reports advised.
	Decisions bool
}

// ConvertZone makes the zone that the store was opened with its own.
func (s *Store) ConvertZone(ctx context.Context, z ZoneChange, which Conversion, d Deed) error {
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		c := converter{tx: tx, ZoneChange: z}
		var errs []error
		if which.Jobs {
			errs = append(errs, c.columns(ctx, "jobs", "start", "finish", "booked_at"), c.columns(ctx, "status_spans", "first", "last"),
				c.columns(ctx, "forecasts", "hour"), s.rekeyJobs(ctx, tx))
		}
		if which.Shifts {
			errs = append(errs, c.columns(ctx, "shifts", "start", "finish"), c.columns(ctx, "roster_edits", "start", "finish"))
		}
		if which.Decisions {
			errs = append(errs, c.columns(ctx, "changes", "start", "finish", "shift_start"), c.columns(ctx, "plans", "week"),
				c.documents(ctx, "plans", "original"), c.documents(ctx, "plans", "approved"), c.documents(ctx, "events", "event"),
				c.columns(ctx, "raises", "start", "finish"), c.documents(ctx, "declines", "advice"),
				c.documents(ctx, "reports", "due"))
		}
		// An invoice has no zone of its own, so its times were always read off the site's clock.
		errs = append(errs, c.columns(ctx, "invoice_lines", "start", "finish"))
		_, err := tx.ExecContext(ctx, "UPDATE source_memory SET memory = json_object('at', memory -> 'at', 'live', memory -> 'live')")
		return errors.Join(append(errs, err, s.noteZone(ctx, tx))...)
	})
}

type converter struct {
	ZoneChange
	tx *sql.Tx
}

// convert returns the moment at which the new zone's clocks show what the old one's did at t.
func (c converter) convert(t time.Time) time.Time {
	_, offset := t.In(c.Was).Zone()
	moment, _ := fleet.Moments(t.UTC().Add(time.Duration(offset)*time.Second), c.Is)
	return moment
}

// columns converts columns of Unix times. They are first made negative, so that no two are ever the
// same on the way. Two that the new zone makes one are an hour that daylight saving skips.
func (c converter) columns(ctx context.Context, table string, names ...string) error {
	for _, name := range names {
		converted := map[int64]int64{}
		err := each(ctx, c.tx, func(rows *sql.Rows) error {
			var row, seconds int64
			err := rows.Scan(&row, &seconds)
			converted[seconds] = c.convert(time.Unix(seconds, 0)).Unix()
			return err
		}, fmt.Sprintf("SELECT rowid, %s FROM %s WHERE %[1]s > 0", name, table))
		if err != nil {
			return err
		}
		pairs, _ := json.Marshal(converted)
		_, err = c.tx.ExecContext(ctx, fmt.Sprintf(`
			CREATE TEMP TABLE converted (was INTEGER PRIMARY KEY, now INTEGER);
			INSERT INTO converted SELECT CAST(key AS INTEGER), value FROM json_each(?);
			UPDATE OR REPLACE %[1]s SET %[2]s = -(SELECT now FROM converted WHERE was = %[2]s) WHERE %[2]s > 0;
			UPDATE %[1]s SET %[2]s = -%[2]s WHERE %[2]s < 0;
			DROP TABLE converted`, table, name), string(pairs))
		if err != nil {
			return err
		}
	}
	return nil
}

// documents converts every time in a column of JSON.
func (c converter) documents(ctx context.Context, table, name string) error {
	documents := map[int64]any{}
	err := each(ctx, c.tx, func(rows *sql.Rows) error {
		var row int64
		var data []byte
		var document any
		if err := rows.Scan(&row, &data); err != nil {
			return err
		}
		err := json.Unmarshal(data, &document)
		documents[row] = c.convertWithin(document)
		return err
	}, fmt.Sprintf("SELECT rowid, %s FROM %s WHERE %[1]s IS NOT NULL", name, table))
	if err != nil {
		return err
	}
	for row, document := range documents {
		data, _ := json.Marshal(document) // it came from JSON
		if _, err := c.tx.ExecContext(ctx, fmt.Sprintf("UPDATE %s SET %s = ? WHERE rowid = ?", table, name), string(data), row); err != nil {
			return err
		}
	}
	return nil
}

func (c converter) convertWithin(value any) any {
	switch v := value.(type) {
	case map[string]any:
		for key := range v {
			v[key] = c.convertWithin(v[key])
		}
	case []any:
		for i := range v {
			v[i] = c.convertWithin(v[i])
		}
	case string:
		if t, err := time.Parse(time.RFC3339, v); err == nil && !t.IsZero() {
			return c.convert(t)
		}
	}
	return value
}

// rekeyJobs gives the jobs that have no id the keys of their new times, and makes all be read afresh.
func (s *Store) rekeyJobs(ctx context.Context, tx *sql.Tx) error {
	keys, twins := map[int64]string{}, fleet.Twins{}
	err := each(ctx, tx, func(rows *sql.Rows) error {
		var job fleet.Job
		var row, start, bookedAt int64
		err := rows.Scan(&row, &start, &bookedAt, &job.Type)
		job.Start, job.BookedAt = s.time(start), s.time(bookedAt)
		keys[row] = twins.KeyOf(job)
		return err
	}, "SELECT rowid, start, ifnull(booked_at, 0), type FROM jobs WHERE key NOT LIKE ? ORDER BY removed_at IS NOT NULL, key", fleet.IDKey+"%")
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, "UPDATE jobs SET digest = 0, key = iif(key LIKE ?, key, ' ' || rowid)", fleet.IDKey+"%"); err != nil {
		return err
	}
	update, err := tx.PrepareContext(ctx, "UPDATE jobs SET key = ? WHERE rowid = ?")
	if err != nil {
		return err
	}
	defer update.Close()
	for row, key := range keys {
		if _, err := update.ExecContext(ctx, key, row); err != nil {
			return err
		}
	}
	return nil
}
