package store

import (
	"context"
	"database/sql"
	"time"
)

// Fit is the forecasting model as it was fitted at one time.
type Fit struct {
	At   time.Time // it has seen the history before this time
	Jobs int       // how many it was fitted to
	JSON []byte
}

// Fits returns the fits of [from, to], oldest first. The basis is a digest of the settings that they depend on.
func (s Forecasting) Fits(ctx context.Context, basis string, from, to time.Time) ([]Fit, error) {
	const query = "SELECT at, jobs, fit FROM fits WHERE basis = ? AND at BETWEEN ? AND ? ORDER BY at"
	scan := func(rows *sql.Rows, fit *Fit) error { return rows.Scan(s.asTime(&fit.At), &fit.Jobs, &fit.JSON) }
	fits, err := queryAll(ctx, s.db, scan, query, basis, from.Unix(), to.Unix())
	return fits, s.explain(err)
}

// SaveFit stores a fit in place of any other for its time and basis.
func (s Forecasting) SaveFit(ctx context.Context, basis string, fit Fit) error {
	const replace = "REPLACE INTO fits (at, basis, jobs, fit) VALUES (?, ?, ?, ?)"
	return s.exec(ctx, replace, fit.At.Unix(), basis, fit.Jobs, string(fit.JSON))
}

// Forecast is what was expected of an hour.
type Forecast struct {
	Hour, MadeAt    time.Time
	Model, Adjusted float64
}

// minForecastLead is how long before its hour a forecast must be made to replace an earlier one. A later forecast
// is mostly bookings, and says little about the model or a planner's adjustment.
const minForecastLead = 6 * time.Hour

// SaveForecasts keeps, for each hour, the last forecast made at least minForecastLead ahead, or else the first.
func (s Forecasting) SaveForecasts(ctx context.Context, forecasts []Forecast) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		for _, f := range forecasts {
			verb := "REPLACE"
			if f.Hour.Sub(f.MadeAt) < minForecastLead {
				verb = "INSERT OR IGNORE"
			}
			statement := verb + " INTO forecasts (hour, made_at, model, adjusted) VALUES (?, ?, ?, ?)"
			_, err := tx.ExecContext(ctx, statement, f.Hour.Unix(), f.MadeAt.Unix(), f.Model, f.Adjusted)
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// Forecasts returns the forecasts kept for the hours in [from, to), in order.
func (s Forecasting) Forecasts(ctx context.Context, from, to time.Time) ([]Forecast, error) {
	const query = "SELECT hour, made_at, model, adjusted FROM forecasts WHERE hour >= ? AND hour < ? ORDER BY hour"
	scan := func(rows *sql.Rows, f *Forecast) error {
		return rows.Scan(s.asTime(&f.Hour), s.asTime(&f.MadeAt), &f.Model, &f.Adjusted)
	}
	forecasts, err := queryAll(ctx, s.db, scan, query, from.Unix(), to.Unix())
	return forecasts, s.explain(err)
}
