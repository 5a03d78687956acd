package forecasts

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// Target is the service target as it applies to one forecast. It works by putting a price on a job that finds no car:
// an hour needs another car for as long as that car costs less than the misses that it prevents.
type Target struct {
	replay.Calibration
	Model *risk.Model
	// Price is that of a missed job in each hour, in car-hours.
	Price func(hour time.Time) float64
}

// TargetFor returns the target for a forecast that was made from jobs, or nil if a percentile sets its need.
// If the calibration cannot be read, the target is returned beside the error, with the cautious default price.
func TargetFor(
	ctx context.Context, db *store.Store, c *config.Config, jobs []fleet.Job, r forecast.Result, opts forecast.Options,
) (*Target, error) {
	if r.HistoryDays == 0 || !usesServiceTarget(c, r.HistoryDays) {
		return nil, nil
	}
	calibration, err := StoredCalibration(ctx, db, c, r.At)
	return &Target{
		Calibration: calibration,
		Model:       risk.Learn(jobs, r, opts),
		Price:       replay.Target(c.Advice.ServiceAt).Price(calibration.Multiple),
	}, err
}

// usesServiceTarget reports whether a service target sets the need of a site with so many days of history. Unless its
// config asks for one, a site stays on the more cautious percentile until it has the history to prove the target.
func usesServiceTarget(c *config.Config, historyDays int) bool {
	return c.PercentileKey() == "" && (c.AsksForService() || historyDays >= replay.ProvenDays)
}

// Risks returns the risk in each hour of the forecast, given that the site's later reports can still call cars in.
func (t *Target) Risks(c *config.Config, r forecast.Result) risk.Hours {
	return assessRisks(c, t.Model, r)
}

func assessRisks(c *config.Config, model *risk.Model, r forecast.Result) risk.Hours {
	end := r.Hours[len(r.Hours)-1].End()
	return model.Assess(r, settings.AdviceRules(c).Recourse(r.At, end))
}
