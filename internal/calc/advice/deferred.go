package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Deferred is a hired shift that ends past the horizon, and whose stand-down is left for a later report.
type Deferred struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	// Report is the time of the first report whose hours reach the shift's end.
	Report time.Time `json:"report"`
}

// firstDeferred returns whichever is judged first of an earlier find, which may be zero, and the class's deferred
// shifts. It leaves out a shift that is not judged within these hours, or from which no car could then be released.
func (p *problem) firstDeferred(first Deferred) Deferred {
	for _, s := range p.hired {
		if p.KeepAll || !s.End.After(p.end) {
			continue
		}
		report := p.firstReportToReach(s.End)
		mayRelease := func(from time.Time) bool {
			return !from.Before(report.Add(p.Reaction+p.Notice)) && s.freeBy(from) > 0
		}
		if report.IsZero() || !slices.ContainsFunc(p.releaseTimes(s), mayRelease) {
			continue
		}
		if first.Report.IsZero() || report.Before(first.Report) {
			first = Deferred{Start: s.Start, End: s.End, Report: report}
		}
	}
	return first
}

// firstReportToReach returns the first report within these hours whose own hours reach a moment, or zero.
func (p *problem) firstReportToReach(moment time.Time) time.Time {
	horizon := p.end.Sub(p.start)
	for _, report := range p.reportTimes[1:] {
		if report.Before(p.end) && !fleet.HourOf(report).Add(horizon).Before(moment) {
			return report
		}
	}
	return time.Time{}
}
