package report

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
)

// Service is the service target that sets the need, and the margin by which the advice aims to meet it.
type Service struct {
	Target float64 `json:"target"` // percent of jobs
	// Calibrated means that the price rests on Days of the site's own history. Otherwise it is a careful default.
	Calibrated bool `json:"calibrated"`
	Days       int  `json:"days"`
	// MissPrice is the paid car-hours that the advice would spend to avoid one missed job.
	MissPrice float64 `json:"miss_price"`
	// OutOfReach means that in those days, no price that was tried met the target.
	OutOfReach bool `json:"out_of_reach,omitempty"`
}

// NewService describes a calibration.
func NewService(c *config.Config, calibration replay.Calibration) *Service {
	usualTarget := replay.Target(func(time.Time) float64 { return c.Advice.Service })
	missPrice := usualTarget.Price(calibration.Multiple)(time.Time{}) // which is the same at any time
	return &Service{
		Target:     c.Advice.Service,
		Calibrated: calibration.Days >= replay.MinTrials,
		Days:       calibration.Days,
		MissPrice:  math.Round(10*missPrice) / 10,
		OutOfReach: calibration.OutOfReach,
	}
}

func (s *Service) String() string {
	target := fmt.Sprintf("Target: a car for %g%% of jobs", s.Target)
	switch {
	case !s.Calibrated:
		return target + ", with an extra margin until it has been tried on enough of this site's history."
	case s.OutOfReach:
		return target + fmt.Sprintf(
			". Over the last %d days no margin that was tried met it, and this one came about as near as any.", s.Days)
	}
	return target + fmt.Sprintf(", with the margin that met it over the last %d days.", s.Days)
}

// tableKey says what the figures in the table of hours count.
func (s *Status) tableKey(c *config.Config) string {
	key := fmt.Sprintf("Need is the cars that cover %g%% of such hours, with bookings still to come. "+
		"Balance is supply less need.", c.Advice.Percentile)
	overridden := func(h fleet.Hour) bool { return c.Advice.PercentileAt(h.Start) != c.Advice.Percentile }
	if s.Service != nil {
		key = "The figures are cars out at once, at the hour's busiest. " +
			"Need adds the least margin for late bookings and long jobs. Balance is supply less need."
		overridden = func(h fleet.Hour) bool { return c.Advice.ServiceAt(h.Start) != c.Advice.Service }
	}
	if slices.ContainsFunc(s.Hours, overridden) {
		key += " Some of these hours are set to another share."
	}
	return key
}
