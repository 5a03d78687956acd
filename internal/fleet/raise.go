package fleet

import "time"

// Raise is a higher service level that a controller has asked for over [From, Until).
type Raise struct {
	ID    int64     `json:"id"`
	From  time.Time `json:"from"`
	Until time.Time `json:"until"`
	// Factor is how many times rarer a miss should be than the config allows.
	Factor int    `json:"factor"`
	Reason string `json:"reason"`
	By     string `json:"by"`
}

// Apply returns a service target or a percentile, raised.
func (r Raise) Apply(percent float64) float64 { return 100 - (100-percent)/float64(r.Factor) }

// Raised returns the level of each hour, with the highest of the raises that touch it.
func Raised(level func(hour time.Time) float64, raises []Raise) func(hour time.Time) float64 {
	return func(hour time.Time) float64 {
		usual := level(hour)
		highest := usual
		for _, r := range raises {
			if r.From.Before(hour.Add(time.Hour)) && r.Until.After(hour) {
				highest = max(highest, r.Apply(usual))
			}
		}
		return highest
	}
}
