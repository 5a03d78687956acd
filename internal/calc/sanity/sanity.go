// Package sanity judges whether bookings, a roster and a forecast are fit to advise on.
//
// Bad news is believed at once. Good news, which is fewer jobs or more cars, is set against the last
// trusted export and against what is usual at the site. There are three ways not to believe it:
//
//   - An export that cannot be right is refused.
//   - A large change is held in doubt, until a person settles it, it is undone or its hours pass.
//   - A small change is counted, but stand-downs do not rely on it. Nobody is called for that.
package sanity

import "time"

// few is how many jobs may always be missing or odd, however large a share they are.
const few = 3

// What can be in doubt.
const (
	OfBookings = "bookings"
	OfRoster   = "roster"
	OfZone     = "zone"
)

// Limits are the thresholds. Shares are in percent.
type Limits struct {
	MinShare    float64
	MinUsual    int
	MaxMissing  float64
	FrozenAfter time.Duration
	ShortestJob time.Duration
	LongestJob  time.Duration
	MaxOddJobs  float64
	MaxNeed     int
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
	d.From, d.Until, d.Since = d.From.In(zone), d.Until.In(zone), d.Since.In(zone)
	return d
}

// Hold is cars that look spare on small, unproved news.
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

func clock(t time.Time) string { return t.Format("Mon 2 Jan 15:04") }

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
