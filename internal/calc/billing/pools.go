package billing

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// A pool is the car-minutes of one shift that have not been billed yet. Lines draw on pools minute by minute, so it
// does not matter how the vendor splits or joins a shift's cars and hours.
type pool struct {
	fleet.Shift
	// onDuty and released count cars for each minute from the shift's start. Released cars had been stood down.
	onDuty, released []int
	// releasedAt is when the earliest stand-down took effect.
	releasedAt time.Time
	mailedAt   mailTimes
	// lateFees is what the vendor may still charge for the stand-downs.
	lateFees float64
}

// mailTimes holds when each of some stand-downs was mailed to the vendor, with the zero time for any that was not.
type mailTimes []time.Time

// lastIfAllMailed returns when the last stand-down was mailed, or the zero time unless all of them were.
func (t mailTimes) lastIfAllMailed() time.Time {
	if len(t) == 0 || slices.ContainsFunc(t, time.Time.IsZero) {
		return time.Time{}
	}
	return slices.MaxFunc(t, time.Time.Compare)
}

// buildPools returns a pool for each base or disposal shift in the hotel's records.
func (c *checker) buildPools() []*pool {
	var pools []*pool
	poolOf := func(shift fleet.Shift) *pool {
		for _, p := range pools {
			if p.Fleet == shift.Fleet && p.Start.Equal(shift.Start) && p.End.Equal(shift.End) {
				return p
			}
		}
		length := minutesBetween(shift.Start, shift.End)
		p := &pool{Shift: shift, onDuty: make([]int, length), released: make([]int, length)}
		pools = append(pools, p)
		return p
	}

	// Where the records can be read in two ways, the vendor has the benefit of the doubt.
	for _, shift := range c.Supply.Billable() {
		if shift.Fleet == fleet.InHouse {
			continue
		}
		p := poolOf(c.clipToBilledDays(shift))
		for minute := range p.onDuty {
			p.onDuty[minute] += shift.Count
		}
	}

	// One stand-down may release cars from several shifts. Its fee goes to the first of them alone.
	unassignedFees := maps.Clone(c.LateFees)
	for _, release := range c.Supply.Releases {
		p := poolOf(release.Shift)
		for minute := max(0, minutesBetween(p.Start, release.From)); minute < len(p.released); minute++ {
			p.released[minute] += release.Cars
		}
		if p.releasedAt.IsZero() || release.From.Before(p.releasedAt) {
			p.releasedAt = release.From
		}
		p.mailedAt = append(p.mailedAt, c.Mailed[release.Change])
		p.lateFees += unassignedFees[release.Change]
		delete(unassignedFees, release.Change)
	}
	return pools
}

// clipToBilledDays shortens a base shift. A contract may run for years, which is too long to match by the minute.
func (c *checker) clipToBilledDays(s fleet.Shift) fleet.Shift {
	if s.Fleet == fleet.Base && s.Start.Before(c.From) {
		s.Start = c.From
	}
	if s.Fleet == fleet.Base && s.End.After(c.To) {
		s.End = c.To
	}
	return s
}

// A claim is the car-minutes that a line bills, while they are being matched to pools.
type claim struct {
	Line
	// unmatched counts, for each minute from the line's start, the cars that no pool has supplied.
	unmatched []int

	// releasedMinutes are the car-minutes that were matched to cars which had been stood down. The fields after it
	// describe those stand-downs.
	releasedMinutes int
	releasedAt      time.Time
	mailedAt        mailTimes
	releasedFrom    []*pool
}

func newClaim(charge Line) *claim {
	length := minutesBetween(charge.Start, charge.End)
	return &claim{Line: charge, unmatched: slices.Repeat([]int{charge.Vehicles}, length)}
}

// draw matches as much of the claim as it can to available, which is one of the pool's counts of cars by minute.
// It takes those cars off both, and returns the car-minutes.
func (cl *claim) draw(p *pool, available []int) (drawn int) {
	offset := minutesBetween(p.Start, cl.Start)
	for minute := max(0, -offset); minute < len(cl.unmatched) && minute+offset < len(available); minute++ {
		cars := min(cl.unmatched[minute], available[minute+offset])
		cl.unmatched[minute] -= cars
		available[minute+offset] -= cars
		drawn += cars
	}
	return drawn
}

func (cl *claim) drawOnDuty(p *pool) { cl.draw(p, p.onDuty) }

func (cl *claim) drawReleased(p *pool) {
	drawn := cl.draw(p, p.released)
	if drawn == 0 {
		return
	}
	cl.releasedMinutes += drawn
	cl.releasedFrom = append(cl.releasedFrom, p)
	cl.releasedAt = p.releasedAt
	cl.mailedAt = append(cl.mailedAt, p.mailedAt...)
}

// matchByInvoice matches each invoice in full before the next, so that a later invoice never changes the findings on
// an earlier one.
func matchByInvoice(claims []*claim, pools []*pool) {
	byInvoice := map[int64][]*claim{}
	for _, cl := range claims {
		byInvoice[cl.Position] = append(byInvoice[cl.Position], cl)
	}
	for _, position := range slices.Sorted(maps.Keys(byInvoice)) {
		match(byInvoice[position], pools)
	}
}

// startTolerance is how far a line's start may be from a shift's for the line to be taken as meant for that shift.
const startTolerance = 15 * time.Minute

// match lets each claim draw on the shift that it is meant for, and only then on others, so that one bad line does not
// take the cars of a good one. At each step, cars that were on duty are drawn before cars that were stood down.
func match(claims []*claim, pools []*pool) {
	hasSameTimes := func(cl *claim, p *pool) bool { return cl.Start.Equal(p.Start) && cl.End.Equal(p.End) }
	startsNearby := func(cl *claim, p *pool) bool { return cl.Start.Sub(p.Start).Abs() <= startTolerance }
	overlaps := func(cl *claim, p *pool) bool { return p.Overlaps(cl.Start, cl.End) }

	for _, fits := range []func(*claim, *pool) bool{hasSameTimes, startsNearby, overlaps} {
		for _, draw := range []func(*claim, *pool){(*claim).drawOnDuty, (*claim).drawReleased} {
			for _, cl := range claims {
				for _, p := range pools {
					if cl.fleetKind() == p.Fleet && fits(cl, p) {
						draw(cl, p)
					}
				}
			}
		}
	}
}

func minutesBetween(from, to time.Time) int { return int(to.Sub(from).Minutes()) }
