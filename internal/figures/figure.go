// Package figures works out how the fleet has done: by hour, by day and over longer periods. A figure
// that the data cannot give says what is lacking, and is never zero instead.
package figures

import (
	"encoding/json"
	"math"
)

// Lack is something without which a figure cannot be worked out.
type Lack struct {
	What string `json:"what"`
	Cure string `json:"cure"`
}

func field(name, purpose string) *Lack {
	return &Lack{name, "The bookings have no " + name + " field, which " + purpose + ". Map bookings.columns." + name + " and import them again."}
}

var (
	noBookings = &Lack{"bookings", "No bookings are stored for this time. Load them with `limobot import`."}
	noJobs     = &Lack{"jobs", "There were no jobs in this time to divide by."}
	noHours    = &Lack{"shifts", "A fleet that had no shifts has no figures per hour."}
	noStatus   = field("status", "tells a job that found no car from one that was served")
	noBookedAt = field("booked_at", "tells pre-booked jobs from ad hoc ones")
	noDriver   = field("driver", "says who drove each job")
	noEnd      = field("end", "gives each job's real length")
	noFleet    = &Lack{"driver or vehicle", "Over a tenth of the jobs cannot be placed in a fleet. If they have all been given a car, map bookings.columns.driver or vehicle, and list under fleet.members those that the roster does not name."}
	noRoster   = &Lack{"roster", "No roster is stored for this time. Load one with `limobot import --roster`."}
	noPlan     = &Lack{"plan", "No disposal plan was made for this time, or none was approved or rostered."}
	noRecord   = &Lack{"records", "No stand-down had been recorded by this time. Record them on the dashboard, or with `limobot record`."}
	noForecast = &Lack{"forecasts", "No hourly run forecast these hours."}
)

// Figure is a number, or what is lacking for it. As JSON it is the number, or null.
type Figure struct {
	Value float64
	Lacks *Lack
}

// MarshalJSON implements json.Marshaler.
func (f Figure) MarshalJSON() ([]byte, error) {
	if f.Lacks != nil {
		return []byte("null"), nil
	}
	return json.Marshal(math.Round(f.Value*1e4) / 1e4)
}

// OrNaN returns the value, or NaN, which charts leave out.
func (f Figure) OrNaN() float64 {
	if f.Lacks != nil {
		return math.NaN()
	}
	return f.Value
}

// known returns value if ok, and otherwise what it lacks.
func known[N int | float64](value N, ok bool, lacks *Lack) Figure {
	if !ok {
		return Figure{Lacks: lacks}
	}
	return Figure{Value: float64(value)}
}

// over divides f by another figure, or lacks ifZero.
func (f Figure) over(by Figure, ifZero *Lack) Figure {
	switch {
	case f.Lacks != nil:
		return f
	case by.Lacks != nil:
		return by
	}
	return known(f.Value/by.Value, by.Value != 0, ifZero)
}

func (f Figure) times(factor float64) Figure { return Figure{f.Value * factor, f.Lacks} }
