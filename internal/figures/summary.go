package figures

import (
	"slices"

	"github.com/limobot/limobot/internal/fleet"
)

// Summary is a day and its month. As JSON, it is what `limobot summary --json` prints.
type Summary struct {
	Site string `json:"site"`
	Date string `json:"date"`
	Period
	Hours []Hour `json:"hours"`
	Month Period `json:"month"`
	// Lacks explains each figure that is null.
	Lacks   []Lack `json:"lacks"`
	Caution string `json:"caution,omitempty"`
}

// Lacks lists, once each, what the figures of periods lack.
func Lacks(periods ...Period) []Lack {
	lacks := []Lack{}
	for _, p := range periods {
		all := []Figure{p.Demand(), p.AdHoc, p.Availability, p.Saved, p.Unedited, p.ForecastAccuracy}
		for _, w := range []Work{p.Fleets[fleet.InHouse], p.Fleets[fleet.Base], p.Fleets[fleet.Disposal], p.Total} {
			all = append(all, w.Jobs, w.Productivity, w.Cost, w.CostPerJob)
		}
		for _, f := range all {
			if f.Lacks != nil && !slices.Contains(lacks, *f.Lacks) {
				lacks = append(lacks, *f.Lacks)
			}
		}
	}
	return lacks
}
