package fleet

import "time"

// DisposalRules are the vendor's terms for disposal shifts.
type DisposalRules struct {
	MinShift, MaxShift time.Duration
	// Shifts start from EarliestStart to LatestStart, both as time since midnight and inclusive.
	// The range runs over midnight where LatestStart is the smaller.
	EarliestStart, LatestStart time.Duration
	MaxShifts                  int
	MaxVehicles                int // in one shift
	Notice                     time.Duration

	SameDay SameDayTerms
	Late    LateTerms
}

// SameDayTerms apply to cars that were not in the weekly order. Each may be zero, for none.
type SameDayTerms struct {
	Premium     float64       // the share by which an hour is dearer
	Notice      time.Duration // to send cars, where that is longer than to release them
	MaxVehicles *int          // on duty at once
}

// LateTerms price a stand-down of which the vendor is told less than Within before.
type LateTerms struct {
	Within time.Duration
	Fee    float64 // for each car, in car-hours
	Share  float64 // of the released hours, which is still paid
}

// CallInNotice is the warning that the vendor needs to send more cars.
func (r DisposalRules) CallInNotice() time.Duration { return max(r.Notice, r.SameDay.Notice) }

// Extra is what the vendor's same-day rate and fees add to advice, in car-hours at the ordinary rate.
func (r DisposalRules) Extra(a Advice) float64 {
	switch {
	case a.Action == Activate:
		return a.VehicleHours() * r.SameDay.Premium
	case a.Late:
		return float64(a.Vehicles)*r.Late.Fee + a.VehicleHours()*r.Late.Share
	}
	return 0
}

// Cost is what advice adds to the bill, in car-hours at the ordinary rate. A saving is negative.
func (r DisposalRules) Cost(a Advice) float64 {
	if a.Action == Activate {
		return r.Extra(a) + a.VehicleHours()
	}
	return r.Extra(a) - a.VehicleHours()
}

// MayStart reports whether a shift may begin at t, read in t's own zone.
func (r DisposalRules) MayStart(t time.Time) bool {
	clock := TimeOfDay(t)
	if r.EarliestStart <= r.LatestStart {
		return clock >= r.EarliestStart && clock <= r.LatestStart
	}
	return clock >= r.EarliestStart || clock <= r.LatestStart
}
