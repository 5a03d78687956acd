package store

import (
	"context"
	"database/sql"
	"encoding/json"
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

// CheckZone returns a ZoneChange if the history was stored under a zone whose clocks differ from those of the zone
// that the store was opened with. Otherwise it records the latter as the history's zone.
func (s *Store) CheckZone(ctx context.Context) error {
	const query = `SELECT ifnull((SELECT name FROM site_zone), ''),
		EXISTS (SELECT 1 FROM jobs) OR EXISTS (SELECT 1 FROM shifts)`
	var storedName string
	var hasHistory bool
	if err := s.db.QueryRowContext(ctx, query).Scan(&storedName, &hasHistory); err != nil {
		return s.explain(err)
	}
	if storedName == s.zone.String() {
		return nil
	}

	stored, err := time.LoadLocation(storedName)
	isKnownZone := storedName != "" && err == nil
	if isKnownZone && hasHistory && !sameClocks(stored, s.zone) {
		return ZoneChange{Was: stored, Is: s.zone}
	}
	return s.write(ctx, func(tx *sql.Tx) error { return s.saveZone(ctx, tx) })
}

func (s *Store) saveZone(ctx context.Context, tx *sql.Tx) error {
	_, err := tx.ExecContext(ctx, "REPLACE INTO site_zone (rowid, name) VALUES (1, ?)", s.zone.String())
	return err
}

// sameClocks reports whether two zones show the same time in every week from two years ago to a year ahead.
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

// Conversion says which records were read off a clock, and so keep their clock times in a new zone: 10:00 stays
// 10:00. The other records keep their instants.
type Conversion struct {
	Jobs, Shifts bool
	// Decisions are the plans, changes, declines, raises and events, and what reports advised.
	Decisions bool
}

// timeColumns names the columns of a table that hold times.
type timeColumns struct {
	table string
	unix  []string // columns of Unix seconds
	json  []string // columns of JSON with times in it
}

// columns returns what a conversion changes.
func (which Conversion) columns() []timeColumns {
	var all []timeColumns
	if which.Jobs {
		all = append(all,
			timeColumns{table: "jobs", unix: []string{"start", "finish", "booked_at"}},
			timeColumns{table: "status_spans", unix: []string{"first", "last"}},
			timeColumns{table: "forecasts", unix: []string{"hour"}})
	}
	if which.Shifts {
		all = append(all,
			timeColumns{table: "shifts", unix: []string{"start", "finish"}},
			timeColumns{table: "roster_edits", unix: []string{"start", "finish"}})
	}
	if which.Decisions {
		all = append(all,
			timeColumns{table: "changes", unix: []string{"start", "finish", "shift_start"}},
			timeColumns{table: "plans", unix: []string{"week"}, json: []string{"original", "approved"}},
			timeColumns{table: "events", json: []string{"event"}},
			timeColumns{table: "raises", unix: []string{"start", "finish"}},
			timeColumns{table: "declines", json: []string{"advice"}},
			timeColumns{table: "reports", json: []string{"due"}})
	}
	// An invoice has no zone of its own, so its times were always read off the site's clock.
	return append(all, timeColumns{table: "invoice_lines", unix: []string{"start", "finish"}})
}

// ConvertZone converts the history to the zone that the store was opened with, and records that zone as its own.
func (s *Store) ConvertZone(ctx context.Context, change ZoneChange, which Conversion, entry AuditEntry) error {
	return s.writeAudited(ctx, entry, func(tx *sql.Tx) error {
		converter := zoneConverter{ZoneChange: change, tx: tx}
		for _, columns := range which.columns() {
			if err := converter.convertTable(ctx, columns); err != nil {
				return err
			}
		}
		if which.Jobs {
			if err := s.rekeyJobs(ctx, tx); err != nil {
				return err
			}
		}

		// What the sanity checks remember is by the old clocks, so all but their last run is forgotten.
		const forget = "UPDATE source_memory SET memory = json_object('at', memory -> 'at', 'live', memory -> 'live')"
		if _, err := tx.ExecContext(ctx, forget); err != nil {
			return err
		}
		return s.saveZone(ctx, tx)
	})
}

type zoneConverter struct {
	ZoneChange
	tx *sql.Tx
}

// convert returns the moment at which the new zone's clocks show what the old one's did at t.
func (c zoneConverter) convert(t time.Time) time.Time {
	_, offset := t.In(c.Was).Zone()
	moment, _ := fleet.Moments(t.UTC().Add(time.Duration(offset)*time.Second), c.Is)
	return moment
}

// convertTable converts the times in one table.
func (c zoneConverter) convertTable(ctx context.Context, columns timeColumns) error {
	for _, column := range columns.unix {
		if err := c.convertUnixColumn(ctx, columns.table, column); err != nil {
			return err
		}
	}
	for _, column := range columns.json {
		if err := c.convertJSONColumn(ctx, columns.table, column); err != nil {
			return err
		}
	}
	return nil
}

// convertUnixColumn converts a column of Unix seconds. The new values are first stored as negatives, so that none
// collides with an old value in a unique column. Two new values can still be equal, in the hour that daylight
// saving skips, and then one row replaces the other.
func (c zoneConverter) convertUnixColumn(ctx context.Context, table, column string) error {
	converted := map[int64]int64{}
	err := eachRow(ctx, c.tx, func(rows *sql.Rows) error {
		var seconds int64
		if err := rows.Scan(&seconds); err != nil {
			return err
		}
		converted[seconds] = c.convert(time.Unix(seconds, 0)).Unix()
		return nil
	}, fmt.Sprintf("SELECT %s FROM %s WHERE %[1]s > 0", column, table))
	if err != nil {
		return err
	}

	pairs, err := json.Marshal(converted)
	if err != nil {
		return err
	}
	_, err = c.tx.ExecContext(ctx, fmt.Sprintf(`
		CREATE TEMP TABLE converted (was INTEGER PRIMARY KEY, now INTEGER);
		INSERT INTO converted SELECT CAST(key AS INTEGER), value FROM json_each(?);
		UPDATE OR REPLACE %[1]s SET %[2]s = -(SELECT now FROM converted WHERE was = %[2]s) WHERE %[2]s > 0;
		UPDATE %[1]s SET %[2]s = -%[2]s WHERE %[2]s < 0;
		DROP TABLE converted`, table, column), string(pairs))
	return err
}

// convertJSONColumn converts every time in a column of JSON.
func (c zoneConverter) convertJSONColumn(ctx context.Context, table, column string) error {
	documents := map[int64]any{} // by rowid
	err := eachRow(ctx, c.tx, func(rows *sql.Rows) error {
		var row int64
		var data []byte
		if err := rows.Scan(&row, &data); err != nil {
			return err
		}
		var document any
		if err := json.Unmarshal(data, &document); err != nil {
			return err
		}
		documents[row] = c.convertWithin(document)
		return nil
	}, fmt.Sprintf("SELECT rowid, %s FROM %s WHERE %[1]s IS NOT NULL", column, table))
	if err != nil {
		return err
	}

	update := fmt.Sprintf("UPDATE %s SET %s = ? WHERE rowid = ?", table, column)
	for row, document := range documents {
		data, _ := json.Marshal(document) // it came from JSON
		if _, err := c.tx.ExecContext(ctx, update, string(data), row); err != nil {
			return err
		}
	}
	return nil
}

func (c zoneConverter) convertWithin(value any) any {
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

// rekeyJobs gives the jobs that have no id the keys of their new times. It also clears every job's digest, so that
// the next export rewrites them all.
func (s *Store) rekeyJobs(ctx context.Context, tx *sql.Tx) error {
	const hasID = fleet.IDKey + "%"
	const query = `SELECT rowid, start, booked_at, type FROM jobs
		WHERE key NOT LIKE ? ORDER BY removed_at IS NOT NULL, key`
	newKeys := map[int64]string{} // by rowid
	twins := fleet.KeyCounter{}
	err := eachRow(ctx, tx, func(rows *sql.Rows) error {
		var row int64
		var job fleet.Job
		if err := rows.Scan(&row, s.asTime(&job.Start), s.asTime(&job.BookedAt), &job.Type); err != nil {
			return err
		}
		newKeys[row] = twins.KeyOf(job)
		return nil
	}, query, hasID)
	if err != nil {
		return err
	}

	// Keys are unique, so the old ones are moved out of the way first.
	const clearKeys = "UPDATE jobs SET digest = 0, key = iif(key LIKE ?, key, ' ' || rowid)"
	if _, err := tx.ExecContext(ctx, clearKeys, hasID); err != nil {
		return err
	}
	update, err := tx.PrepareContext(ctx, "UPDATE jobs SET key = ? WHERE rowid = ?")
	if err != nil {
		return err
	}
	defer update.Close()
	for row, key := range newKeys {
		if _, err := update.ExecContext(ctx, key, row); err != nil {
			return err
		}
	}
	return nil
}
