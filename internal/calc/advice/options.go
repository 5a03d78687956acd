package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

const (
	// shortestChange is the least time for which cars are released or kept on.
	shortestChange = 30 * time.Minute
	// shortestBreak is the least time for which cars are released if they will be wanted again.
	shortestBreak = 2 * time.Hour
	// reportsApart is the fewest reports by which a change and its opposite are planned apart.
	reportsApart = 2
)

// option is one line of advice that the vendor's terms allow, for one car.
type option struct {
	*fleet.Advice
	releases bool
	cost     float64 // in car-hours; negative for a saving
	report   int     // the one in which it is due, counted from this one
	shift    int     // the hired shift that it draws on, or noShift

	// It changes the cars of the quarters [firstQuarter, endQuarter), and runs into those before touchedUntil.
	firstQuarter, endQuarter, touchedUntil int
	// callBackQuarter is the first from which a later report may call cars in for a release's hours.
	callBackQuarter int
	// free is how many of the shift's cars have no job from a release's time on.
	free int
}

// clashes reports whether one of two options releases cars for a time for which the other adds them.
// That is allowed only in different calls: for a call-back, a release long after the cars were called, or
// the cancelling of a shift that begins after they come.
func (o *option) clashes(other *option) bool {
	if o.releases == other.releases || !o.Overlaps(*other.Advice) {
		return false
	}
	if !o.releases {
		return other.clashes(o)
	}
	isCallBack := other.shift == noShift && other.firstQuarter >= o.callBackQuarter
	isLongAfter := o.report >= other.report+reportsApart
	cancelsLater := o.report > other.report && cancelsAfter(*o.Advice, *other.Advice)
	return !isCallBack && !isLongAfter && !cancelsLater
}

// noShift is the shift of an option that calls in new cars.
const noShift = -1

// roundUp returns the first quarter of an hour that is not before t.
func roundUp(t time.Time) time.Time {
	if over := fleet.TimeOfDay(t) % fleet.Quarter; over > 0 {
		return t.Add(fleet.Quarter - over)
	}
	return t
}

// listOptions finds every line that may be advised.
func (p *problem) listOptions() {
	p.options = make([]option, 0, len(p.quarters)*int((p.MaxShift-p.MinShift)/fleet.Quarter+1))
	for i := range p.hired {
		if !p.KeepAll {
			p.listReleases(i)
		}
		if !p.AddNone {
			p.listExtensions(i)
		}
	}
	if !p.AddNone {
		p.listCallIns()
	}
}

// inTime reports whether the controller can still give the vendor so much notice of a moment.
func (p *problem) inTime(moment time.Time, notice time.Duration) bool {
	return !moment.Before(p.Now.Add(p.Reaction + notice))
}

// addOption lists a line, unless it changes no quarter or is a release that cannot or should not be made.
func (p *problem) addOption(a fleet.Advice, shift int) {
	a.Vehicles, a.Class = 1, p.class
	o := option{Advice: &a, releases: a.Action == fleet.StandDown, cost: p.Cost(a), shift: shift}
	o.report = p.reportFor(a.CallBy, p.reportTimes)
	// A release takes from every quarter that it touches, and cars that are added count in those that they fill.
	o.firstQuarter, o.endQuarter = p.quarterOf(a.From), min(p.quarterOf(a.Until), len(p.quarters))
	o.touchedUntil = min(p.quarterOf(roundUp(a.Until)), len(p.quarters))
	if o.releases {
		o.endQuarter = o.touchedUntil
		o.callBackQuarter = p.firstCallBack(o)
		o.free = p.hired[shift].freeBy(a.From)
	}
	if o.firstQuarter >= o.endQuarter {
		return
	}

	undoes := o.report == 0 && p.Last.isUndoneBy(a, p.Hours)
	if o.releases && (o.cost >= 0 || undoes || o.free == 0) {
		return
	}
	if undoes {
		o.cost += undoCost
	}
	p.options = append(p.options, o)
}

// firstCallBack returns the first quarter for which a release may rely on cars being called in again.
// Only a service target weighs that, and only on data that is all proved. Otherwise it is the release's end.
func (p *problem) firstCallBack(release option) int {
	isUnproved := func(pool Pool) bool {
		return pool.Risks == nil || slices.ContainsFunc(pool.Hours, func(h fleet.Hour) bool { return h.Held > 0 })
	}
	if !p.CallBacks || p.AddNone || slices.ContainsFunc(p.pools, isUnproved) {
		return release.endQuarter
	}
	for q := release.firstQuarter + int(shortestBreak/fleet.Quarter); q < release.endQuarter; q++ {
		callBy := p.start.Add(time.Duration(q)*fleet.Quarter - p.CallInNotice())
		if p.reportFor(callBy, p.reportTimes) >= release.report+reportsApart {
			return q
		}
	}
	return release.endQuarter
}

// listReleases lets cars leave a shift at its start, which cancels it for them, or once they have worked
// the minimum. A shift that runs past the horizon waits, since nothing shows that its last hours are safe.
func (p *problem) listReleases(shift int) {
	s := p.hired[shift]
	if s.End.After(p.end) {
		return
	}
	for _, from := range p.releaseTimes(s) {
		if !p.inTime(from, p.Notice) {
			continue
		}
		a := fleet.Advice{
			Action: fleet.StandDown, From: from, Until: s.End, ShiftStart: s.Start, ShiftVehicles: s.Count,
		}
		notice := max(p.Notice, p.Late.Within)
		if !p.inTime(from, notice) {
			a.Late = true
			notice = p.Notice
		}
		a.CallBy = from.Add(-notice)
		p.addOption(a, shift)
	}
}

// releaseTimes returns the moments at which cars may leave a shift, given notice. An unclear shift has none.
func (p *problem) releaseTimes(s hiredShift) []time.Time {
	isThisShift := func(other fleet.Shift) bool { return sameTimes(other, s.Shift) }
	if slices.ContainsFunc(p.UnclearShifts, isThisShift) {
		return nil
	}
	times := []time.Time{s.Start}
	for from := roundUp(s.Start.Add(p.MinShift)); s.End.Sub(from) >= shortestChange; from = from.Add(fleet.Quarter) {
		times = append(times, from)
	}
	return times
}

func (p *problem) listExtensions(shift int) {
	s := p.hired[shift]
	if !p.inTime(s.End, p.Notice) {
		return
	}
	a := fleet.Advice{
		Action: fleet.Activate, From: s.End, CallBy: s.End.Add(-p.Notice), ShiftStart: s.Start, ShiftVehicles: s.Count,
	}
	earliest := slices.MaxFunc([]time.Time{s.End.Add(shortestChange), s.Start.Add(p.MinShift)}, time.Time.Compare)
	p.listEnds(a, shift, earliest, s.Start.Add(p.MaxShift))
}

func (p *problem) listCallIns() {
	notice := p.CallInNotice()
	for from := roundUp(p.Now.Add(p.Reaction + notice)); from.Before(p.end); from = from.Add(fleet.Quarter) {
		if p.MayStart(from) {
			a := fleet.Advice{Action: fleet.Activate, From: from, CallBy: from.Add(-notice)}
			p.listEnds(a, noShift, from.Add(p.MinShift), from.Add(p.MaxShift))
		}
	}
}

// listEnds adds an activation with its earliest end, and with each later quarter hour up to latest.
func (p *problem) listEnds(a fleet.Advice, shift int, earliest, latest time.Time) {
	for a.Until = earliest; !a.Until.After(latest); a.Until = roundUp(a.Until.Add(time.Second)) {
		p.addOption(a, shift)
		if !a.Until.Before(p.end) {
			return
		}
	}
}
