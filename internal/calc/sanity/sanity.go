// Package sanity judges whether bookings, a roster and a forecast are fit to advise on.
//
// Bad news is believed at once. Good news, which is fewer jobs or more cars, is set against the last
// trusted export and against what is usual at the site. There are three ways not to believe it:
//
//   - An export that cannot be right is refused.
//   - A large change is held in doubt, until a person settles it, it is undone or its hours pass.
//   - A small change is counted, but stand-downs do not rely on it: its cars are held. Nobody is called for that.
//
// Start at [Bookings.Judge] and [Roster.Judge]. The checks that they run are listed in checks.go, and that is
// where a new check is added. A few that do not fit a list are steps of those two methods: lost jobs (losses.go),
// dips (dips.go), thin hours (absences.go) and oversized new days (rosterpeaks.go). [CheckCover], [CheckThinning]
// and [Forecast] stand alone.
package sanity

import (
	"slices"
	"time"
)

// toleratedJobs is how many jobs may always be missing or odd, however large a share they are.
const toleratedJobs = 3

const (
	oneDay  = 24 * time.Hour
	oneWeek = 7 * oneDay
)

// What can be in doubt.
const (
	OfBookings = "bookings"
	OfRoster   = "roster"
	OfZone     = "zone"
)

// Limits are the thresholds that the config sets. Shares are in percent.
type Limits struct {
	// MinShare is the least share of the usual jobs or car-hours that is believed. 0 turns those checks off.
	MinShare float64
	// MinUsual is the least usual number with which a comparison is worth making.
	MinUsual int
	// MaxMissing is the share of a day's jobs that may vanish between two exports.
	MaxMissing float64
	// FrozenAfter is how long the bookings may stay unchanged. 0 is for ever.
	FrozenAfter time.Duration
	// MaxOddJobs is the share of jobs that may be shorter than ShortestJob or longer than LongestJob.
	ShortestJob time.Duration
	LongestJob  time.Duration
	MaxOddJobs  float64
	// MaxNeed is the most cars that a forecast may ask for. With 0, the busiest past hour sets the limit.
	MaxNeed int
}

// Doubt is good news that is too unusual to believe.
type Doubt struct {
	Source string `json:"source"`
	What   string `json:"what"`
	Cure   string `json:"cure"`
	// From and Until bound the hours that it is about, and Since is when it arose.
	From  time.Time `json:"from"`
	Until time.Time `json:"until"`
	Since time.Time `json:"since"`
	// Earliest is the earliest that From has been, if it moves on as hours pass.
	Earliest time.Time `json:"earliest,omitzero"`
}

// Touches reports whether the doubt is about any moment of [from, to).
func (d Doubt) Touches(from, to time.Time) bool { return d.From.Before(to) && d.Until.After(from) }

// In returns the doubt with its times in a zone.
func (d Doubt) In(zone *time.Location) Doubt {
	d.From = d.From.In(zone)
	d.Until = d.Until.In(zone)
	d.Since = d.Since.In(zone)
	return d
}

// withoutPassed removes the doubts whose hours are over at a time.
func withoutPassed(doubts []Doubt, at time.Time) []Doubt {
	return slices.DeleteFunc(doubts, func(d Doubt) bool { return !d.Until.After(at) })
}

// Hold is cars that look spare only because of small, unproved news. No stand-down may rely on them.
type Hold struct {
	Why string
	// Cars is by the Unix time at which each hour starts.
	Cars map[int64]int
}

// LastRun is when a run last stored a source.
type LastRun struct {
	At time.Time `json:"at,omitzero"`
	// Live means that At was the real time.
	Live bool `json:"live,omitempty"`
}

func formatTime(t time.Time) string { return t.Format("Mon 2 Jan 15:04") }

// earliest returns the earlier of two times. A zero a counts as no time at all.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || b.Before(a) {
		return b
	}
	return a
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func setOf(keys []string) map[string]bool {
	set := make(map[string]bool, len(keys))
	for _, key := range keys {
		set[key] = true
	}
	return set
}
