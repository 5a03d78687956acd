package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// HourAfter is an hour once advice is followed.
type HourAfter struct {
	Start   time.Time `json:"start"`
	Balance int       `json:"spare"`
	// Short is the cars that it still lacks. It is less than the balance says where cars come within the
	// hour, in time for its jobs.
	Short int `json:"short"`
	// Class is that of the cars that are short, unless any will do.
	Class string `json:"class,omitempty"`
}

func (s Situation) after(lines []fleet.Advice) []HourAfter {
	after := make([]HourAfter, len(s.Hours))
	for _, pool := range s.allPools() {
		for i, cars := range pool.carsAfter(s.Shifts, lines) {
			h := pool.Hours[i]
			short := max(0, h.Need-slices.Min(cars[:]))
			if pool.Risks != nil {
				short = pool.Risks[i].Lacking(cars, s.Price(h.Start))
			}
			if pool.isWhole {
				after[i] = HourAfter{Start: h.Start, Balance: slices.Min(cars[:]) - h.Need, Short: short}
			} else if short > after[i].Short {
				after[i].Short, after[i].Class = short, pool.Filler()
			}
		}
	}
	return after
}

// After returns hours once some advice is followed. It is for callers that have the hours' figures, and no shifts.
func After(hours []fleet.Hour, lines []fleet.Advice) []HourAfter {
	if len(hours) == 0 {
		return nil
	}
	s := Situation{Hours: hours}
	// Each hour gets a made-up shift with as many hired cars as its balance implies.
	for _, h := range hours {
		hired := h.Need + h.Balance - h.InHouse - h.Base
		s.Shifts = append(s.Shifts, fleet.Shift{Fleet: fleet.Disposal, Start: h.Start, End: h.End(), Count: hired})
	}
	return s.after(lines)
}
