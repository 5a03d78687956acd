package billing

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// A pool is the car-minutes of one shift that have not been billed yet. Lines draw on pools minute
// by minute, so it does not matter how the vendor splits or joins a shift's cars and hours.
type pool struct {
	fleet.Shift
	kept, released []int // cars, by minute from the start
	releasedAt     time.Time
	told           told
	// lateFees is what the vendor may still charge for the releases.
	lateFees float64
}

// told holds when each of some releases was mailed to the vendor. The time is zero for one that was not.
type told []time.Time

// inFull returns when the last of them was mailed, or the zero time unless all were.
func (t told) inFull() time.Time {
	if len(t) == 0 || slices.ContainsFunc(t, time.Time.IsZero) {
		return time.Time{}
	}
	return slices.MaxFunc(t, time.Time.Compare)
}

func (c *checker) pools() []*pool {
	var pools []*pool
	of := func(s fleet.Shift) *pool {
		i := slices.IndexFunc(pools, func(p *pool) bool { return p.Fleet == s.Fleet && p.Start.Equal(s.Start) && p.End.Equal(s.End) })
		if i < 0 {
			minutes := int(s.End.Sub(s.Start).Minutes())
			i, pools = len(pools), append(pools, &pool{Shift: s, kept: make([]int, minutes), released: make([]int, minutes)})
		}
		return pools[i]
	}
	// Where the records can be read in two ways, the vendor has the benefit of the doubt.
	for _, s := range c.Supply.Most() {
		if s.Fleet == fleet.InHouse {
			continue
		}
		p := of(c.clip(s))
		for m := range p.kept {
			p.kept[m] += s.Count
		}
	}
	unclaimed := maps.Clone(c.LateFees) // since one stand-down may be several releases
	for _, release := range c.Supply.Releases {
		p := of(release.Shift)
		for m := max(0, int(release.From.Sub(p.Start).Minutes())); m < len(p.released); m++ {
			p.released[m] += release.Cars
		}
		if p.releasedAt.IsZero() || release.From.Before(p.releasedAt) {
			p.releasedAt = release.From
		}
		p.told = append(p.told, c.Mailed[release.Change])
		p.lateFees += unclaimed[release.Change]
		delete(unclaimed, release.Change)
	}
	return pools
}

// clip cuts a base shift to the billed days. A contract may run for years, and is matched by the minute.
func (c *checker) clip(s fleet.Shift) fleet.Shift {
	if s.Fleet == fleet.Base && s.Start.Before(c.From) {
		s.Start = c.From
	}
	if s.Fleet == fleet.Base && s.End.After(c.To) {
		s.End = c.To
	}
	return s
}

// A claim is a line's car-minutes, as they are matched to pools.
type claim struct {
	Line
	open       []int // cars not yet matched, by minute from the start
	released   int
	releasedAt time.Time
	told       told
	// releasedFrom are the shifts whose released cars it bills.
	releasedFrom []*pool
}

// draw matches what it can of the claim to cars of a pool, and returns the car-minutes.
func (cl *claim) draw(p *pool, cars []int) (drawn int) {
	offset := int(cl.Start.Sub(p.Start).Minutes())
	for m := max(0, -offset); m < len(cl.open) && m+offset < len(cars); m++ {
		n := min(cl.open[m], cars[m+offset])
		cl.open[m], cars[m+offset], drawn = cl.open[m]-n, cars[m+offset]-n, drawn+n
	}
	return drawn
}

func (c *checker) checkShifts(lines []Line) {
	type key struct {
		fleet fleet.Kind
		start int64
	}
	byShift := map[key][]Line{}
	for _, l := range lines {
		k := key{l.kind(), l.Start.Unix()}
		byShift[k] = append(byShift[k], l)
	}
	var groups [][]*claim
	var credits [][]Line
	var partCredits []Line
	for _, l := range lines {
		k := key{l.kind(), l.Start.Unix()}
		charges, unmatched := withoutReversed(byShift[k])
		delete(byShift, k)
		var own []Line
		for _, credit := range unmatched {
			if slices.ContainsFunc(charges, func(charge Line) bool { return charge.End.Equal(credit.End) }) {
				own = append(own, credit)
			} else {
				partCredits = append(partCredits, credit)
			}
		}
		var group []*claim
		for _, charge := range charges {
			if !c.rosteredThrough(charge) {
				c.skip(charge, "no roster is stored for its days (limobot import --roster)")
				continue
			}
			group = append(group, &claim{Line: charge, open: slices.Repeat([]int{charge.Vehicles}, int(charge.End.Sub(charge.Start).Minutes()))})
		}
		groups, credits = append(groups, group), append(credits, own)
	}
	claims := slices.Concat(groups...)
	matchInTurn(claims, c.pools())
	for i, group := range groups {
		first := len(c.Findings)
		for j, cl := range group {
			c.judge(cl, group[:j], claims)
		}
		c.settle(first, nil, credits[i])
	}
	for _, credit := range partCredits {
		c.settlePart(credit, lines)
	}
}

// settlePart takes a credit for some hours of a shift off the findings on the lines that billed them.
func (c *checker) settlePart(credit Line, lines []Line) {
	repay(c.Findings, credit, func(f Finding) bool { return f.holds(credit) })
	if !slices.ContainsFunc(lines, func(l Line) bool { return l.holds(credit) && l.Position <= credit.Position }) {
		c.skip(credit, "it is a credit for hours that no line here or on a kept invoice bills")
	}
}

// holds reports whether a line charges for all the hours of another.
func (l Line) holds(other Line) bool {
	isCharge := l.ForShift() && l.Billed > 0
	return isCharge && l.kind() == other.kind() && !l.Start.After(other.Start) && !l.End.Before(other.End)
}

// rosteredThrough leaves out a line's last day, which a shift from the day before may run into.
func (c *checker) rosteredThrough(l Line) bool {
	for t := l.Start; t.Equal(l.Start) || l.End.Sub(t) >= 24*time.Hour; t = t.Add(24 * time.Hour) {
		if !c.Rostered(t) {
			return false
		}
	}
	return true
}

// matchInTurn lets each invoice draw in full before the next, so that a later one never changes its findings.
func matchInTurn(claims []*claim, pools []*pool) {
	turns := map[int64][]*claim{}
	for _, cl := range claims {
		turns[cl.Position] = append(turns[cl.Position], cl)
	}
	for _, position := range slices.Sorted(maps.Keys(turns)) {
		match(turns[position], pools)
	}
}

// match lets each claim draw on the shift that it is for, and only then on others, so that one bad
// line does not take the cars of a good one.
func match(claims []*claim, pools []*pool) {
	for _, isFor := range []func(*claim, *pool) bool{
		func(cl *claim, p *pool) bool { return cl.Start.Equal(p.Start) && cl.End.Equal(p.End) },
		func(cl *claim, p *pool) bool { return cl.Start.Sub(p.Start).Abs() <= 15*time.Minute },
		func(cl *claim, p *pool) bool { return p.Overlaps(cl.Start, cl.End) },
	} {
		each := func(do func(*claim, *pool)) {
			for _, cl := range claims {
				for _, p := range pools {
					if cl.kind() == p.Fleet && isFor(cl, p) {
						do(cl, p)
					}
				}
			}
		}
		each(func(cl *claim, p *pool) { cl.draw(p, p.kept) })
		each(func(cl *claim, p *pool) {
			if drawn := cl.draw(p, p.released); drawn > 0 {
				cl.released += drawn
				cl.releasedFrom = append(cl.releasedFrom, p)
				cl.releasedAt, cl.told = p.releasedAt, append(cl.told, p.told...)
			}
		})
	}
}

// judge finds what is wrong with a claim. Those in earlier start at the same time, and come before it.
func (c *checker) judge(cl *claim, earlier, all []*claim) {
	whole, open := cl.Vehicles*len(cl.open), 0
	for _, cars := range cl.open {
		open += cars
	}
	share := func(minutes int) float64 { return cl.Billed * float64(minutes) / float64(whole) }
	twin := slices.IndexFunc(earlier, func(other *claim) bool { return other.End.Equal(cl.End) && other.Vehicles == cl.Vehicles })
	if twin >= 0 && open > 0 && open+cl.released == whole {
		c.find(cl.Line, Duplicate, cl.Billed, cl.Start, "also billed %s", cl.cite(earlier[twin].Line))
		return
	}
	due := whole - open - cl.released
	rate := c.rateOn(cl.kind(), cl.Start)
	premium := c.takePremium(cl, share(due), rate*float64(due)/60, rate)
	agreed := rate*float64(due)/60 + premium
	if over := cl.takeLateFees(share(cl.released), share(due)-agreed); over > slack {
		c.find(cl.Line, AfterStandDown, over, cl.Start, "%s billed after the stand-down from %s%s",
			carHours(cl.released), cl.releasedAt.Format("15:04"), mailed("which", cl.told.inFull()))
	}
	if open > 0 {
		var orderMailed time.Time
		if c.OrderMailed != nil && cl.kind() == fleet.Disposal {
			orderMailed = c.OrderMailed(cl.Start)
		}
		c.find(cl.Line, UnorderedHours, share(open), cl.Start, "%s more than the roster has%s%s",
			carHours(open), cl.billedBefore(all), mailed("and the order", orderMailed))
	}
	if over := share(due) - agreed; rate > 0 && over > slack {
		c.find(cl.Line, WrongRate, over, cl.Start, "%.2f a car-hour, where %.2f was agreed%s",
			share(60), 60*agreed/float64(due), cl.carsUnread(share(60)/rate))
	}
}

// billedBefore names a line of an earlier invoice that bills some of the hours for which the claim found no car.
func (cl *claim) billedBefore(all []*claim) string {
	for _, other := range all {
		if other.Position >= cl.Position || other.kind() != cl.kind() {
			continue
		}
		from := max(0, int(other.Start.Sub(cl.Start).Minutes()))
		to := min(len(cl.open), int(other.End.Sub(cl.Start).Minutes()))
		if from < to && slices.Max(cl.open[from:to]) > 0 {
			return ", counting what was billed " + cl.cite(other.Line)
		}
	}
	return ""
}

// mailed words when the vendor was told of something, if the bot has a record of that.
func mailed(what string, at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return fmt.Sprintf(", %s was mailed to the vendor on %s", what, at.Format("2 Jan at 15:04"))
}

func hours(n float64) string { return fmt.Sprintf("%g h", math.Round(n*100)/100) }

func carHours(minutes int) string {
	if minutes%60 == 0 {
		return words.Count(minutes/60, "car-hour")
	}
	return fmt.Sprintf("%.2f car-hours", float64(minutes)/60)
}
