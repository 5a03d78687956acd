package fleet

import "time"

// Hour is demand against supply in one clock hour of the site.
type Hour struct {
	Start    time.Time `json:"start"`
	Booked   int       `json:"booked"`
	Forecast float64   `json:"forecast"`
	Need     int       `json:"need"`
	InHouse  int       `json:"in_house"`
	Base     int       `json:"base"`
	Disposal int       `json:"disposal"`
	Supply   int       `json:"supply"`
	Balance  int       `json:"balance"`
	// Held is how much of the balance is unproved, so that no stand-down may rely on it.
	Held int `json:"held,omitempty"`
	// AtOnce is set under a service target, whose Need counts the cars that are out at one moment.
	AtOnce AtOnce `json:"at_once,omitzero"`
}

// AtOnce is the most cars that are expected to be out at one moment of an hour.
type AtOnce struct {
	Booked   int     `json:"booked"`
	Forecast float64 `json:"forecast"` // with the bookings still to come; never 0
}

// BesideNeed returns the booked and the forecast cars, counted in the same way as Need.
func (h Hour) BesideNeed() (booked int, forecast float64) {
	if h.AtOnce.Forecast > 0 {
		return h.AtOnce.Booked, h.AtOnce.Forecast
	}
	return h.Booked, h.Forecast
}

// Quarter is the step of the times that advice names. Nobody asks a vendor for 10:37.
const Quarter = 15 * time.Minute

// End is the first moment after the hour.
func (h Hour) End() time.Time { return h.Start.Add(time.Hour) }

// Of returns one fleet's part of the supply.
func (h Hour) Of(kind Kind) int {
	switch kind {
	case InHouse:
		return h.InHouse
	case Base:
		return h.Base
	}
	return h.Disposal
}
