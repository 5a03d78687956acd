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

// The functions here read the rows of a grid.

// readBlock reads a block's rows. What a line among them says of the fleet or of leave ends with the block.
func (s *rosterSheet) readBlock(b *block) error {
	fleetBefore, awayBefore := s.fleet, s.away
	defer func() { s.fleet, s.away = fleetBefore, awayBefore }()
	s.away = cmp.Or(b.away, s.away)

	var above entry // the last driver
	var leave []table.Row
	drivers, filledDays := 0, map[int]int{}
	for i, row := range b.rows {
		name := s.cell(row, "driver")
		afterGap := i > 0 && row.Line > b.rows[i-1].Line+1
		if text := onlyText(row); text != "" && (name != "" || row.Cell(0) != "") && s.takeHeading(text, afterGap) {
			above = entry{}
			continue
		}
		if afterGap {
			above = entry{}
		}
		w, err := s.entryOf(row)
		switch {
		case s.away != awayBefore && b.away == "" && slices.ContainsFunc(row.Cells(), dayInText.MatchString):
			leave = append(leave, row)
		case s.isSum(row, b):
			s.tally.Skipped++
		case s.listsAbsentees(name):
			s.readAbsentees(row, b, name)
		case above.Driver != "" && s.isSecondLineOf(above, row, w):
			s.secondLine(row, b, above, breakWords.MatchString(plainWords(name)))
		case isRowLabel(name) && w.vacant:
			s.tally.Skipped++
			s.note("%s is taken for a label, and not for a driver", words.Quote(name))
		case err == nil && w.vacant:
			s.noteNotWorked(row, w)
			above = entry{}
		default:
			for _, day := range s.gridRow(row, b, w, err) {
				filledDays[fleet.DayNumber(day)]++
			}
			above, drivers = w, drivers+1
		}
	}
	for _, day := range b.days {
		if 2*filledDays[fleet.DayNumber(day.date)] > drivers && awayBefore+b.away == "" {
			s.roster.Days = append(s.roster.Days, day.date)
		}
	}
	s.away = "leave"
	return s.readLeaveRows(leave)
}

var secondLineLabels = anyOf(`break lunch meal remarks? notes? ot overtime`)

// isSecondLineOf reports whether a row goes on with the driver above: it has no name, or a label or a phone number for one.
func (s *rosterSheet) isSecondLineOf(above entry, row table.Row, w entry) bool {
	name := joinCells(row.Text, s.columns["driver"])
	if name == "" {
		return s.hasNames && !s.isCounted(row, w)
	}
	isLabel := isRowLabel(name) && secondLineLabels.MatchString(plainWords(name))
	return isLabel || phoneNumber.MatchString(name) && !phoneNumber.MatchString(above.Driver)
}

// listsAbsentees reports whether a row's label, such as "On leave", says that its cells name drivers who are away.
func (s *rosterSheet) listsAbsentees(label string) bool {
	isCode := slices.Contains(leaveCodes, label)
	return isCode || s.isLeaveLabel(label)
}

func (s *rosterSheet) readAbsentees(row table.Row, b *block, label string) {
	s.tally.Skipped++
	for _, day := range b.days {
		for name := range strings.FieldsFuncSeq(day.text(row, s.words), func(r rune) bool { return strings.ContainsRune(",;/&\n", r) }) {
			s.roster.absences = append(s.roster.absences, Absence{
				Driver: strings.TrimSpace(name), From: day.date, To: wholeDay(day.date).to, Reason: label,
				verdict: onLeave, ownDay: true, sheet: s, place: s.placeOf(row),
			})
		}
	}
}

// isCounted reports whether a row that names no driver stands for cars all the same.
func (s *rosterSheet) isCounted(row table.Row, w entry) bool {
	isOwn := func(column int) bool { return row.Cell(column) != "" && !row.FromAbove(column) }
	return slices.ContainsFunc(s.columns["count"], isOwn) ||
		w.Fleet != fleet.InHouse && slices.ContainsFunc(s.columns["fleet"], isOwn)
}

var signedBy = regexp.MustCompile(`(?i)\bby\b|:$|^(date|signature)$`)

// isSum reports whether a row holds totals or a footer.
func (s *rosterSheet) isSum(row table.Row, b *block) bool {
	numbers, shifts := 0, 0
	for _, day := range b.days {
		text := day.text(row, s.words)
		if _, err := table.Hours(strings.TrimSuffix(text, "%")); err == nil || row.LacksValue(day.columns[0]) {
			numbers++
		} else if _, err := s.words.duty(text); err == nil && text != "" {
			shifts++
		}
	}
	name := s.cell(row, "driver")
	_, isCode := s.words.codes[fleet.Fold(name)]
	isLabel := name == "" || isCode || s.words.status(name) != unknown || isVacancy(name)
	isFooter := row.IsNote() || signedBy.MatchString(name)
	return isTotal(name) || name == "" && isTotal(row.Cell(0)) || shifts == 0 && (isFooter || numbers > 0 && isLabel)
}

// secondLine reads a row under a driver's that has no name. It can only take hours away, with leave or a break.
func (s *rosterSheet) secondLine(row table.Row, b *block, w entry, isBreaks bool) {
	s.tally.Skipped++
	for _, day := range b.days {
		if day.text(row, s.words) != "" && !row.FromAbove(day.columns[0]) {
			s.secondLineOn(row, day, w, isBreaks)
		}
	}
}

func (s *rosterSheet) secondLineOn(row table.Row, day gridDay, w entry, isBreaks bool) {
	text := day.text(row, s.words)
	cell, err := s.words.duty(text)
	if isBreaks {
		err = cell.breaks.add(text)
	}
	w.words = text
	switch {
	case isBreaks && err != nil:
		s.reject(row, s.dutyFault(text, day.date, err))
	case !cell.breaks.isZero() && (isBreaks || len(cell.times) == 0):
		s.addBreak(w, day.date, cell.breaks)
	case len(cell.times) > 0:
		s.roster.absent.add(s.placeOf(row), "no driver")
	case cell.verdict > unknown:
		w.verdict = onLeave
		s.noteAbsence(row, w, wholeDay(day.date), true)
	case cell.verdict == unknown && !isClock(text):
		w.verdict = unknown
		s.noteNotWorked(row, w)
		s.noteAbsence(row, w, wholeDay(day.date), true)
	}
}

// addBreak gives a break to the last shift of a driver that begins on a day.
func (s *rosterSheet) addBreak(w entry, day time.Time, p breakTimes) {
	for i, d := range slices.Backward(s.roster.duties) {
		if d.Driver != w.Driver {
			return
		}
		if fleet.DayNumber(d.Start) == fleet.DayNumber(day) {
			s.roster.duties[i].breaks = breakTimes{slices.Concat(d.breaks.times, p.times), d.breaks.length + p.length}
			return
		}
	}
}

func wholeDay(day time.Time) span { return span{day, fleet.AtClock(day, 24*time.Hour)} }

// gridRow takes a driver's row, and returns the days on which it says something.
func (s *rosterSheet) gridRow(row table.Row, b *block, w entry, entryErr error) (days []time.Time) {
	s.readRowNotes(row, b, &w)
	isHidden := w.verdict == working &&
		slices.ContainsFunc(b.days, func(day gridDay) bool { return s.isTimes(day.text(row, s.words)) }) &&
		s.isLeftOut(row, w)
	isListed := false
	for _, day := range b.days {
		text := day.text(row, s.words)
		isRepeat := row.FromAbove(day.columns[0]) && (!s.has("driver") || row.FromAbove(s.columns["driver"][0]))
		if text == "" || isRepeat {
			continue
		}
		days = append(days, day.date)
		cell, err := s.words.duty(text)
		if isSecond := s.has("driver") && row.FromAbove(s.columns["driver"][0]); isSecond && len(cell.times) == 0 {
			s.secondLineOn(row, day, w, false)
			continue
		}
		var shifts []fleet.Shift
		if err == nil {
			shifts, err = onDay(w.Shift, day.date, cell)
		}
		today := w
		today.escalate(cell.verdict, cell.words)
		switch {
		case entryErr != nil:
			s.reject(row, entryErr)
			continue
		case err != nil && w.verdict == working && w.Count > 0 && !isHidden:
			s.reject(row, s.dutyFault(text, day.date, err))
			continue
		case today.verdict != working:
			isPlainOff := w.verdict == working && today.verdict > unknown // the cell itself says so
			if !isPlainOff && len(shifts) > 0 && (!isListed || today.verdict == unknown) {
				s.noteNotWorked(row, today)
				isListed = true
			}
			s.noteAbsence(row, today, wholeDay(day.date), s.away == "")
			s.addNotWorked(row, shifts)
		case s.isStruck(row, day.columns[0]):
			s.roster.struck.add(s.placeOf(row), words.Quote(text))
			s.addNotWorked(row, shifts)
		case !isHidden:
			s.noteTags(cell)
			s.addParts(row, shifts, cell.breaks)
		}
		s.keep()
	}
	return days
}

// readRowNotes judges the notes beside a driver's days, which speak for the whole row. If some day shows
// leave, a note of leave is taken to be about that day.
func (s *rosterSheet) readRowNotes(row table.Row, b *block, w *entry) {
	showsLeave := slices.ContainsFunc(b.days, func(day gridDay) bool {
		cell, _ := s.words.duty(day.text(row, s.words))
		return cell.verdict == onLeave
	})
	for _, column := range s.columns["note"] {
		note := row.Cell(column)
		v := s.words.note(note)
		if v == unknown && (w.Driver == "" || w.Count > 1) || v == onLeave && showsLeave || v == onBreak {
			continue
		}
		w.escalate(v, note)
	}
}
