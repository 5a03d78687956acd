package store

import (
	"context"
	"database/sql"
	"time"
)

// Fit is a stored refit.
type Fit struct {
	At   time.Time
	Jobs int
	JSON []byte
}

// Fits returns the refits of a basis from from to to, both included, oldest first.
func (s *Store) Fits(ctx context.Context, basis string, from, to time.Time) ([]Fit, error) {
	var fits []Fit
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var fit Fit
		var at int64
		err := rows.Scan(&at, &fit.Jobs, &fit.JSON)
		fit.At = s.time(at)
		fits = append(fits, fit)
		return err
	}, "SELECT at, jobs, fit FROM fits WHERE basis = ? AND at BETWEEN ? AND ? ORDER BY at", basis, from.Unix(), to.Unix())
	return fits, s.explain(err)
}

// SaveFit stores a refit in place of any other for its time and basis.
func (s *Store) SaveFit(ctx context.Context, basis string, fit Fit) error {
	_, err := s.db.ExecContext(ctx, "REPLACE INTO fits (at, basis, jobs, fit) VALUES (?, ?, ?, ?)", fit.At.Unix(), basis, fit.Jobs, string(fit.JSON))
	return s.explain(err)
}

// Forecast is what was expected of an hour.
type Forecast struct {
	Hour, MadeAt    time.Time
	Model, Adjusted float64
}

// keptLead is how far ahead the forecast that is kept for an hour was made, at least. A later one is
// mostly bookings, and says little of the model or of an adjustment.
const keptLead = 6 * time.Hour

// SaveForecasts keeps, for each hour, its last forecast from at least keptLead before, or its first.
func (s *Store) SaveForecasts(ctx context.Context, forecasts []Forecast) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		for _, f := range forecasts {
			verb := "REPLACE"
			if f.Hour.Sub(f.MadeAt) < keptLead {
				verb = "INSERT OR IGNORE"
			}
			_, err := tx.ExecContext(ctx, verb+" INTO forecasts (hour, made_at, model, adjusted) VALUES (?, ?, ?, ?)", f.Hour.Unix(), f.MadeAt.Unix(), f.Model, f.Adjusted)
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// Forecasts returns those kept for the hours in [from, to), in order.
func (s *Store) Forecasts(ctx context.Context, from, to time.Time) ([]Forecast, error) {
	var forecasts []Forecast
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var f Forecast
		var hour, madeAt int64
		err := rows.Scan(&hour, &madeAt, &f.Model, &f.Adjusted)
		f.Hour, f.MadeAt = s.time(hour), s.time(madeAt)
		forecasts = append(forecasts, f)
		return err
	}, "SELECT hour, made_at, model, adjusted FROM forecasts WHERE hour >= ? AND hour < ? ORDER BY hour", from.Unix(), to.Unix())
	return forecasts, s.explain(err)
}
