package replay

import (
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
)

// Policy is what the controllers do at each report. With neither a Need nor a Price, they do nothing.
type Policy struct {
	// Need gives the cars that advice must keep and call in.
	Need Need
	// Price stands in for Need and Buffer under a service target.
	Price Prices
	// Rule, if set, decides the stand-downs as the hotel does: only what the tightest of the coming
	// hours can spare. Need then only calls cars in.
	Rule     Need
	Buffer   int
	CallCost float64
	// Uncapped lifts the limit on same-day cars.
	Uncapped bool
	// OneDraw serves the jobs only with the lengths that Foresight knows.
	OneDraw bool
}

// Prices gives a report's price of a miss in each hour, or nil for a report that goes by a percentile.
type Prices func(r *Report) func(hour time.Time) float64

func (p Prices) forReport(r *Report) func(hour time.Time) float64 {
	if p == nil {
		return nil
	}
	return p(r)
}

// Need gives the cars that a policy wants for one of a report's hours.
type Need func(w *World, r *Report, hour int) int

// Ours is the need of our forecast at the percentiles that percentile gives.
func Ours(percentile func(time.Time) float64) Need {
	return func(_ *World, r *Report, hour int) int {
		return r.NeedAt(hour, percentile(r.Hours[hour].Start))
	}
}

// HotelRule is the need of the hotel's rule over so many weeks.
func HotelRule(weeks int, percentile func(time.Time) float64) Need {
	return func(w *World, r *Report, hour int) int {
		h := r.Hours[hour]
		return forecast.RuleNeed(w.past.LikeHours(h.Start, r.At, weeks), h.Booked, percentile(h.Start))
	}
}

// Foresight is the need of a policy that knows the future: the most cars that really were out at once.
func Foresight(_ *World, r *Report, hour int) int { return r.actualPeaks[hour] }
