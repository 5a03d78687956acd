package fleet

import "time"

// Report is what one hourly report asked of the controller.
type Report struct {
	At    time.Time
	Stale bool
	// Due are the lines of advice that could not wait for the next report.
	Due []Advice
}
