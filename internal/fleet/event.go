package fleet

import "time"

// Event is something that planners know of and history does not: a concert, a holiday, or simply
// their own correction of the forecast.
type Event struct {
	Name       string    `json:"name"`
	Start      time.Time `json:"start"`
	End        time.Time `json:"end"`
	Tentative  bool      `json:"tentative"`
	Category   string    `json:"category"`
	Attendance int       `json:"attendance"`
	// The forecast of its hours is multiplied by Ratio, unless that is 0, and then raised by Add.
	Add   float64 `json:"add"`
	Ratio float64 `json:"ratio"`
	// Entered and Withdrawn bound the time in which backtests and replays know of it. Either may be zero, for no bound.
	Entered   time.Time `json:"entered,omitzero"`
	Withdrawn time.Time `json:"-"`
}

// EventsKnownAt returns the events that had been entered by a time, and not withdrawn.
func EventsKnownAt(events []Event, at time.Time) []Event {
	var known []Event
	for _, e := range events {
		if !e.Entered.After(at) && (e.Withdrawn.IsZero() || e.Withdrawn.After(at)) {
			known = append(known, e)
		}
	}
	return known
}

// EventFields names what a spreadsheet of events may say.
var EventFields = []string{"name", "start", "end", "status", "category", "attendance", "add", "ratio", "entered"}

// Adjusts reports whether planners have changed the forecast for the event.
func (e Event) Adjusts() bool { return e.Add != 0 || e.Ratio != 0 }

// Unusual reports whether the event's hours would mislead a model. A bare adjustment's would not.
func (e Event) Unusual() bool { return !e.Tentative && (e.Category != "" || !e.Adjusts()) }

// Touches reports whether the event is on at any moment of the hour that begins at start.
func (e Event) Touches(start time.Time) bool {
	return e.Start.Before(start.Add(time.Hour)) && e.End.After(start)
}
