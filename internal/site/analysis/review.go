package analysis

import (
	"context"
	"math"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// Review sets what the hourly runs forecast, before and after planners' adjustments, beside what happened.
type Review struct {
	Hours []ReviewedHour `json:"hours"`
	// Adjusted counts the adjusted hours. The errors are over those hours only, and nil if there were none.
	Adjusted     int      `json:"adjusted_hours"`
	ModelRMSE    *float64 `json:"model_rmse"`
	AdjustedRMSE *float64 `json:"adjusted_rmse"`
}

// ReviewedHour is one hour of a Review.
type ReviewedHour struct {
	Start    time.Time `json:"start"`
	MadeAt   time.Time `json:"made_at"`
	Model    float64   `json:"model"`
	Adjusted float64   `json:"adjusted"`
	Actual   int       `json:"actual"`
}

// WasAdjusted reports whether a planner changed the model's forecast.
func (h ReviewedHour) WasAdjusted() bool { return h.Adjusted != h.Model }

// ReviewAdjustments reviews the stored forecasts of the hours in [from, to).
func ReviewAdjustments(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (Review, error) {
	stored, err := db.Forecasting.Forecasts(ctx, from, to)
	if err != nil {
		return Review{}, err
	}
	jobs, err := db.Bookings.Jobs(ctx, from.Add(-fleet.LongestJob), to.Add(time.Hour))
	if err != nil {
		return Review{}, err
	}
	review := Review{Hours: []ReviewedHour{}}
	if len(stored) == 0 {
		return review, nil
	}

	opts, _ := settings.ConfiguredForecastOptions(c, 0) // it fails only on events, which play no part here
	past := forecast.NewPast(jobs, stored[0].Hour, stored[len(stored)-1].Hour.Add(time.Hour), opts)
	for _, f := range stored {
		review.Hours = append(review.Hours, ReviewedHour{
			Start: f.Hour, MadeAt: f.MadeAt, Model: f.Model, Adjusted: f.Adjusted, Actual: past.Actual(f.Hour),
		})
	}
	review.scoreAdjustedHours()
	return review, nil
}

func (r *Review) scoreAdjustedHours() {
	var modelError, adjustedError float64 // each is the root of a sum of squares
	for _, h := range r.Hours {
		if h.WasAdjusted() {
			r.Adjusted++
			modelError = math.Hypot(modelError, h.Model-float64(h.Actual))
			adjustedError = math.Hypot(adjustedError, h.Adjusted-float64(h.Actual))
		}
	}
	if r.Adjusted == 0 {
		return
	}
	rootOfCount := math.Sqrt(float64(r.Adjusted))
	r.ModelRMSE = new(roundToHundredths(modelError / rootOfCount))
	r.AdjustedRMSE = new(roundToHundredths(adjustedError / rootOfCount))
}
