package ingest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

// readBlock reads a block's rows. What a line among them says of the fleet or of leave ends with the block.
func (s *rosterSheet) readBlock(b *gridBlock) error {
	fleetBefore, headingBefore := s.fleet, s.leaveHeading
	defer func() { s.fleet, s.leaveHeading = fleetBefore, headingBefore }()
	s.leaveHeading = cmp.Or(b.leaveTitle, s.leaveHeading)

	var above rowEntry        // the driver of the row above, if it has one
	var leaveRows []table.Row // rows with dates of their own, under a line such as "On leave"
	drivers := 0
	filledCells := map[int]int{} // by fleet.DayNumber
	for i, row := range b.rows {
		name := s.cell(row, "driver")
		afterGap := followsGap(b.rows, i)
		if text := onlyText(row); text != "" && (name != "" || row.Cell(0) != "") && s.takeHeading(text, afterGap) {
			above = rowEntry{}
			continue
		}
		if afterGap {
			above = rowEntry{}
		}

		entry, entryErr := s.readEntry(row) // its error matters only if the row is a driver's
		isInLeaveSection := s.leaveHeading != headingBefore && b.leaveTitle == ""
		switch {
		case isInLeaveSection && slices.ContainsFunc(row.Cells(), dayInText.MatchString):
			leaveRows = append(leaveRows, row)
		case s.isTotalOrFooter(row, b):
			s.tally.Skipped++
		case slices.Contains(leaveCodes, name), s.isLeaveLabel(name):
			s.readAbsentees(row, b, name)
		case above.Driver != "" && s.isSecondLineOf(above, row, entry):
			s.readSecondLine(row, b, above)
		case entry.vacant && isRowLabel(name):
			s.tally.Skipped++
			s.note("%s is taken for a label, and not for a driver", words.Quote(name))
		case entry.vacant && entryErr == nil:
			s.noteNotWorked(row, entry)
			above = rowEntry{}
		default:
			for _, day := range s.readDriverRow(row, b, entry, entryErr) {
				filledCells[fleet.DayNumber(day)]++
			}
			above = entry
			drivers++
		}
	}

	// The roster covers a day once it is filled in for most drivers.
	isLeaveBlock := headingBefore != "" || b.leaveTitle != ""
	for _, day := range b.days {
		if !isLeaveBlock && 2*filledCells[fleet.DayNumber(day.date)] > drivers {
			s.roster.Days = append(s.roster.Days, day.date)
		}
	}
	s.leaveHeading = "leave"
	return s.readLeaveRows(leaveRows)
}

// signedBy matches a footer such as "Approved by".
var signedBy = regexp.MustCompile(`(?i)\bby\b|:$|^(date|signature)$`)

// isTotalOrFooter reports whether a row is no driver's, but sums the rows or signs them off.
func (s *rosterSheet) isTotalOrFooter(row table.Row, b *gridBlock) bool {
	name := s.cell(row, "driver")
	if isTotalLabel(name) || name == "" && isTotalLabel(row.Cell(0)) {
		return true
	}

	hasNumbers := false
	for _, day := range b.days {
		text := day.text(row, s.lexicon)
		if _, err := table.Hours(strings.TrimSuffix(text, "%")); err == nil || row.LacksValue(day.firstColumn()) {
			hasNumbers = true
		} else if _, err := s.lexicon.readDuty(text); err == nil && text != "" {
			return false
		}
	}
	_, isCode := s.lexicon.codes[fleet.Fold(name)]
	isLabel := name == "" || isCode || s.lexicon.statusVerdict(name) != unknown || isVacancy(name)
	return row.IsNote() || signedBy.MatchString(name) || hasNumbers && isLabel
}

// readAbsentees reads a row with a label such as "On leave", whose cells name the drivers who are away on each day.
func (s *rosterSheet) readAbsentees(row table.Row, b *gridBlock, label string) {
	s.tally.Skipped++
	isSeparator := func(r rune) bool { return strings.ContainsRune(",;/&\n", r) }
	for _, day := range b.days {
		for name := range strings.FieldsFuncSeq(day.text(row, s.lexicon), isSeparator) {
			s.roster.absences = append(s.roster.absences, Absence{
				Driver:     strings.TrimSpace(name),
				From:       day.date,
				To:         nextMidnight(day.date),
				Reason:     label,
				verdict:    onLeave,
				isDayEntry: true,
				sheet:      s,
				place:      s.placeOf(row),
			})
		}
	}
}

// readDriverRow takes a driver's row, and returns the days on which it says something. entryErr is readEntry's
// error, for which each of those days is rejected if it matters there.
func (s *rosterSheet) readDriverRow(row table.Row, b *gridBlock, entry rowEntry, entryErr error) (days []time.Time) {
	s.readRowNotes(row, b, &entry)
	hasShift := func(day gridDay) bool { return s.givesShift(day.text(row, s.lexicon)) }
	driver := driverRow{rosterSheet: s, row: row, entry: entry}
	driver.isLeftOut = entry.verdict == working && s.isHidden(row) && slices.ContainsFunc(b.days, hasShift)
	if driver.isLeftOut {
		s.noteHidden(row, entry)
	}
	sharesNameAbove := s.has("driver") && row.FromAbove(s.columns["driver"][0])

	for _, day := range b.days {
		text := day.text(row, s.lexicon)
		repeatsRowAbove := row.FromAbove(day.firstColumn()) && (sharesNameAbove || !s.has("driver"))
		if text == "" || repeatsRowAbove {
			continue
		}
		days = append(days, day.date)

		cell, _ := s.lexicon.readDuty(text)
		today := entry
		today.escalate(cell.verdict, cell.reason)
		if sharesNameAbove && len(cell.times) == 0 {
			s.readSecondLineDay(row, day, entry)
		} else if err := s.standingError(entryErr, today, len(cell.times) > 0); err != nil {
			s.reject(row, err)
		} else if err := driver.readDay(day, text); err != nil {
			s.reject(row, s.dutyError(text, day.date, err))
		} else {
			s.countKept()
		}
	}
	return days
}

// driverRow is a driver's row of a grid, while its days are read.
type driverRow struct {
	*rosterSheet
	row        table.Row
	entry      rowEntry // what holds for all its days
	isLeftOut  bool     // for being hidden
	isReported bool     // as not worked, which is said once for the row
}

// readDay takes the row's text for one day. Text that cannot be read is an error only if the row is worked.
func (r *driverRow) readDay(day gridDay, text string) error {
	var shifts []fleet.Shift
	cell, err := r.lexicon.readDuty(text)
	if err == nil {
		shifts, err = shiftsOnDay(r.entry.Shift, day.date, cell)
	}
	if err != nil && r.entry.verdict == working && r.entry.Count > 0 && !r.isLeftOut {
		return err
	}

	today := r.entry
	today.escalate(cell.verdict, cell.reason)
	switch {
	case today.verdict != working:
		// A day off that the cell itself gives is no news. Each unknown word is listed.
		isPlainDayOff := r.entry.verdict == working && today.verdict.isSurelyOff()
		if !isPlainDayOff && len(shifts) > 0 && (!r.isReported || today.verdict == unknown) {
			r.noteNotWorked(r.row, today)
			r.isReported = true
		}
		r.addAbsence(r.row, today, wholeDay(day.date), r.leaveHeading == "")
		r.addNotWorked(r.row, shifts)
	case r.isStruck(r.row, day.firstColumn()):
		r.roster.doubts.struck.add(r.placeOf(r.row), words.Quote(text))
		r.addNotWorked(r.row, shifts)
	case !r.isLeftOut:
		r.notePostTags(cell)
		r.addDuties(r.row, shifts, cell.breaks)
	}
	return nil
}

// readRowNotes judges the notes beside a driver's days, which speak for the whole row.
func (s *rosterSheet) readRowNotes(row table.Row, b *gridBlock, entry *rowEntry) {
	showsLeave := slices.ContainsFunc(b.days, func(day gridDay) bool {
		cell, _ := s.lexicon.readDuty(day.text(row, s.lexicon))
		return cell.verdict == onLeave
	})
	for _, column := range s.columns["note"] {
		note := row.Cell(column)
		switch v := s.lexicon.noteVerdict(note); {
		case v == onBreak:
		case v == unknown && isCountedCars(entry.Shift): // they stay unless the note says that they will not come
		case v == onLeave && showsLeave: // the note is taken to be about the days that show leave
		default:
			entry.escalate(v, note)
		}
	}
}

var secondLineLabels = anyOf(`break lunch meal remarks? notes? ot overtime`)

// isSecondLineOf reports whether a row goes on with the driver above. It then has no name, or has a label or a phone
// number in the name's place.
func (s *rosterSheet) isSecondLineOf(above rowEntry, row table.Row, entry rowEntry) bool {
	name := joinCells(row.Text, s.columns["driver"])
	if name == "" {
		isHired := entry.Fleet != fleet.InHouse && hasOwnText(row, s.columns["fleet"])
		standsForCars := isHired || hasOwnText(row, s.columns["count"])
		return s.hasNames && !standsForCars
	}
	isLabel := isRowLabel(name) && secondLineLabels.MatchString(plainWords(name))
	return isLabel || phoneNumber.MatchString(name) && !phoneNumber.MatchString(above.Driver)
}

// readSecondLine reads a row that goes on with a driver. It can only take hours away, with leave or a break.
func (s *rosterSheet) readSecondLine(row table.Row, b *gridBlock, driver rowEntry) {
	s.tally.Skipped++
	isBreakLine := breakWords.MatchString(plainWords(s.cell(row, "driver")))
	for _, day := range b.days {
		text := day.text(row, s.lexicon)
		if text == "" || row.FromAbove(day.firstColumn()) {
			continue
		}
		if isBreakLine {
			cell, _ := s.lexicon.readDuty(text) // a bare length is no duty, so its error means nothing here
			if err := cell.breaks.add(text); err != nil {
				s.reject(row, s.dutyError(text, day.date, err))
				continue
			}
			if !cell.breaks.isZero() {
				s.addBreaks(driver.Driver, day.date, cell.breaks)
				continue
			}
		}
		s.readSecondLineDay(row, day, driver)
	}
}

// readSecondLineDay takes a break or leave from one day of a second line. Times there are a shift with no driver.
func (s *rosterSheet) readSecondLineDay(row table.Row, day gridDay, driver rowEntry) {
	text := day.text(row, s.lexicon)
	cell, _ := s.lexicon.readDuty(text) // a cell with no times is an error there, but not here
	driver.reason = text
	switch {
	case len(cell.times) > 0:
		s.roster.doubts.notWorked.add(s.placeOf(row), "no driver")
	case !cell.breaks.isZero():
		s.addBreaks(driver.Driver, day.date, cell.breaks)
	case cell.verdict.isSurelyOff():
		driver.verdict = onLeave
		s.addAbsence(row, driver, wholeDay(day.date), true)
	case cell.verdict == unknown && !isClock(text):
		driver.verdict = unknown
		s.noteNotWorked(row, driver)
		s.addAbsence(row, driver, wholeDay(day.date), true)
	}
}

// addBreaks gives breaks to the last duty that begins on a day, among those that were just read for a driver.
func (s *rosterSheet) addBreaks(driver string, day time.Time, breaks shiftBreaks) {
	for i, d := range slices.Backward(s.roster.duties) {
		if d.Driver != driver {
			return
		}
		if fleet.DayNumber(d.Start) == fleet.DayNumber(day) {
			s.roster.duties[i].breaks = shiftBreaks{
				times:  slices.Concat(d.breaks.times, breaks.times),
				length: d.breaks.length + breaks.length,
			}
			return
		}
	}
}
