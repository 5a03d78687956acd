package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// AddReports records what some reports asked for. A cycle's own is recorded with its run.
func (s *Store) AddReports(ctx context.Context, reports []fleet.Report) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		for _, r := range reports {
			if err := insertReport(ctx, tx, r); err != nil {
				return err
			}
		}
		return nil
	})
}

// reportOf returns false for a run that left no report.
func reportOf(run Run) (fleet.Report, bool) {
	var status struct {
		Stale  bool           `json:"stale"`
		Advice []fleet.Advice `json:"advice"`
	}
	if json.Unmarshal(run.Report, &status) != nil {
		return fleet.Report{}, false
	}
	r := fleet.Report{At: run.At, Stale: status.Stale}
	for _, line := range status.Advice {
		if line.Due {
			r.Due = append(r.Due, line)
		}
	}
	return r, true
}

func insertReport(ctx context.Context, tx *sql.Tx, r fleet.Report) error {
	lines := make([]fleet.Advice, len(r.Due))
	for i, line := range r.Due {
		line.Reason, line.Cars = "", ""
		lines[i] = line
	}
	due, err := json.Marshal(lines)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "INSERT INTO reports (at, stale, due) VALUES (?, ?, ?)", r.At.Unix(), r.Stale, string(due))
	return err
}

// Reports returns the reports for the times in [from, to), oldest first. Their lines have no reasons or names.
func (s *Store) Reports(ctx context.Context, from, to time.Time) ([]fleet.Report, error) {
	var reports []fleet.Report
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var r fleet.Report
		var at int64
		var due []byte
		if err := rows.Scan(&at, &r.Stale, &due); err != nil {
			return err
		}
		if err := json.Unmarshal(due, &r.Due); err != nil {
			return err
		}
		r.At = s.time(at)
		for i, line := range r.Due {
			r.Due[i] = line.In(s.zone)
		}
		reports = append(reports, r)
		return nil
	}, "SELECT at, stale, due FROM reports WHERE at >= ? AND at < ? ORDER BY at, rowid", from.Unix(), to.Unix())
	return reports, s.explain(err)
}
