package roster

// line is one driver's week. A day off is the zero choice.
type line [Days]choice

// progress is all that the rules need to know of a line so far, apart from when its last shift ended. It is a map key
// in the inner loop, and so is kept small.
type progress struct {
	days, inARow int8
	// rested means that the weekly rest has been taken.
	rested  bool
	minutes int32
}

func (d *driver) startOfWeek() progress {
	const fitsInt8 = 100 // with room for the week's own days
	return progress{inARow: int8(min(d.daysInARowBefore, fitsInt8))}
}

func (p progress) afterDayOff() progress {
	p.inARow = 0
	return p
}

// addShift adds a shift to a line whose last shift ended at lastEnd, and reports whether the rules allow it.
func (d *driver) addShift(p progress, lastEnd int, s *slot) (progress, bool) {
	next := progress{
		days:    p.days + 1,
		inARow:  p.inARow + 1,
		rested:  p.rested || d.isWeeklyRest(lastEnd, s.start),
		minutes: p.minutes + int32(s.minutes()),
	}
	isAllowed := s.start >= lastEnd+minutes(d.Rest) &&
		int(next.days) <= d.MaxDays &&
		int(next.inARow) <= d.MaxDaysInARow &&
		int(next.minutes) <= minutes(d.WeekHours+d.MaxOvertime)
	return next, isAllowed
}

// isWeeklyRest reports whether the part of a break that is within the week is long enough for the weekly rest.
func (d *driver) isWeeklyRest(from, to int) bool { return to-max(from, 0) >= minutes(d.WeeklyRest) }

// canEndWeek reports whether a line that has no more shifts has enough days, and has its weekly rest.
func (w *week) canEndWeek(d *driver, p progress, lastEnd int) bool {
	return int(p.days) >= d.minDays && (p.rested || d.WeeklyRest == 0 || d.isWeeklyRest(lastEnd, w.end))
}

// keepsRules reports whether a driver may work a line, which must be made of that driver's own slots.
func (w *week) keepsRules(d *driver, l *line) bool {
	p, lastEnd := d.startOfWeek(), d.lastEnd
	for day := range l {
		c := &l[day]
		if !c.works() {
			if d.mustWork[day] {
				return false
			}
			p.inARow = 0
			continue
		}
		next, isAllowed := d.addShift(p, lastEnd, &c.slot)
		if !isAllowed {
			return false
		}
		p, lastEnd = next, c.end
	}
	return w.canEndWeek(d, p, lastEnd)
}

func (w *week) allKeepRules(lines []line) bool {
	for i := range lines {
		if !w.keepsRules(&w.drivers[i], &lines[i]) {
			return false
		}
	}
	return true
}
