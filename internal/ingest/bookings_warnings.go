package ingest

import (
	"regexp"
	"slices"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// bookingDoubts counts what had to be assumed of rows that were kept. Each kind becomes one warning or note.
type bookingDoubts struct {
	// Cells that could not be used.
	badEnd, badDuration, badReturn, badCars, badBookedAt occurrences

	badUnit            occurrences // those of badDuration that are bare numbers
	bookedAtLacksClock bool
	midnight           occurrences // starts that are only a date
	inRemarks          occurrences // remarks that ask for more cars or a return
	hidden, struck     occurrences

	sharedIDs    occurrences
	sharedIDsRow int // the number of the row that is their example

	unknownTypes, unknownStatuses, unknownClasses unknownWords
}

// addWarnings adds the warnings and notes to the tally. Call it after the last row.
func (b *Bookings) addWarnings() {
	d := &b.doubts
	b.warnOfCounts("cars")
	b.warnOfDurationColumn()
	b.warnOfReturns()
	b.warnOfSecondTable()
	b.warnOf(d.inRemarks, "job", "whose remarks seem to ask for more cars or a return, which are not counted",
		"give each a row, or set bookings.columns.cars and return to [] if they have one")
	b.warnOfPlaceholders()
	b.warnOfRowsAbove()
	b.warnOf(d.sharedIDs, "id", "on several rows with one start, each row counted as a car")
	b.warnOf(d.badCars, "job", "whose cars are no plain number, counted as the numbers in the text or as one")
	b.warnOf(d.badDuration, "job", "with an unusable duration, given the type's usual length")
	b.warnOf(d.midnight, "job", "with a date but no time, taken as midnight")
	b.warnOf(d.badEnd, "job", "with an unusable end, given the type's usual length")
	b.warnOf(d.badBookedAt, "job", "with an unreadable booking time")
	if d.bookedAtLacksClock {
		b.warn("booked_at has no times of day, so it is not used; " +
			"if the time has its own column, list both under bookings.columns.booked_at")
	}
	b.warnOfUnknownWords()
	if len(b.classes) > 1 && b.isOpen("class") {
		b.tally.LacksClass = true
		b.warn("no column gives the class, so every job counts as %s; "+
			"set bookings.columns.class to it, or to [] if that is right", b.classes.Default())
	}
	if b.CutOff {
		b.warn("the export is cut off, so jobs that it lacks were kept")
	}
	b.warnOfReading()

	b.noteOf(d.hidden, "hidden row", "counted as demand")
	b.noteOf(d.struck, "struck-out row", "counted as demand")
	b.noteUnused(b.unusedColumns())
}

func (b *Bookings) warnOfUnknownWords() {
	if u := b.doubts.unknownTypes; u.count > 0 {
		b.warn("%s of unknown type, taken as %s: %s; add them to job_types, or to a type's aliases",
			words.Count(u.count, "job"), b.settings.DefaultType, words.QuoteAll(u.words, 5))
	}
	if u := b.doubts.unknownStatuses; u.count > 0 {
		b.warn("%s of unknown status, counted as demand: %s; list them under bookings.statuses",
			words.Count(u.count, "job"), words.QuoteAll(u.words, 5))
	}
	if u := b.doubts.unknownClasses; u.count > 0 {
		b.warn("%s of unknown class, so a car of every class is kept for each: %s; "+
			"list them under fleet.classes, as classes or aliases",
			words.Count(u.count, "job"), words.QuoteAll(u.words, 5))
	}
}

// warnOfSecondTable points to a second table that stands beside the first, with the same headings.
func (b *Bookings) warnOfSecondTable() {
	unused := b.unusedColumns()
	comesOnce := func(column int) bool {
		hasSameName := func(other int) bool { return b.Header[other] == b.Header[column] }
		return column >= len(b.Header) || !slices.ContainsFunc(unused, hasSameName)
	}
	if len(b.at.start) > 1 && !b.isMapped("return") && !slices.ContainsFunc(b.at.start, comesOnce) {
		b.warn("the start's columns come twice, and only one pair is read; if two tables stand side by side, " +
			"put one under the other, and if not, set bookings.columns.return to []")
	}
}

var (
	moreCarsInText = regexp.MustCompile(
		`(?i)\b(?:[2-9]|\d\d|two|three|four|five)\s?x?\s?(?:cars|vehicles|limos|vans|sedans)\b`,
	)
	returnInText = regexp.MustCompile(`(?i)\breturn\b.{0,30}\d[:.]\d\d`)
)

// checkRemarks notes a row whose remarks ask for more cars or a return that no field gives.
func (b *Bookings) checkRemarks(row table.Row) {
	for _, column := range b.at.remarks {
		text := row.Cell(column)
		asksForCars := b.isOpen("cars") && moreCarsInText.MatchString(text)
		asksForReturn := b.isOpen("return") && returnInText.MatchString(text)
		if asksForCars || asksForReturn {
			b.doubts.inRemarks.add(b.placeOf(row), words.Quote(b.nameOf(column))) // the text itself may name a guest
		}
	}
}

// noteHiddenOrStruck notes a row that a person who opens the workbook might think was gone.
func (b *Bookings) noteHiddenOrStruck(row table.Row) {
	if row.Hidden() {
		b.doubts.hidden.add(b.placeOf(row), words.Quote(joinedText(row, b.at.start)))
	} else if row.Struck(b.at.start[0]) {
		b.doubts.struck.add(b.placeOf(row), words.Quote(joinedText(row, b.at.start)))
	}
}

// CheckTrusted fails where so many jobs' lengths or booking times had to be assumed that advice should
// not rest on them. An import can still take the export: types are resolved each time it is read.
// Call it after Jobs.
func (b *Bookings) CheckTrusted() error {
	if b.CutOff {
		return cutOffError(b.Name)
	}
	if u := b.doubts.unknownTypes; tooMany(u.count, b.tally.Kept, b.settings.MaxUnknownTypes) {
		return fault.Causef("%s: %s of %s are of unknown type (%s)",
			b.Name, words.Number(u.count), words.Count(b.tally.Kept, "job"), words.QuoteAll(u.words, 5)).
			Curef("add them to job_types, or raise bookings.max_unknown_types (%g%%)", b.settings.MaxUnknownTypes)
	}
	if err := b.checkUnreadable("booked_at", b.doubts.badBookedAt); err != nil {
		return err
	}
	if err := b.checkUnreadable("cars", b.doubts.badCars); err != nil {
		return err
	}
	if !b.isMapped("duration") { // a column that only has that name may be anything
		return nil
	}
	return b.checkUnreadable("duration", b.doubts.badUnit)
}

// checkUnreadable fails if more of a field's cells are bad than max_rejected allows.
func (b *Bookings) checkUnreadable(field string, bad occurrences) error {
	if !tooMany(bad.count, b.tally.Kept, b.source.MaxRejected) {
		return nil
	}
	return fault.Causef("%s: %s, and so for %s", bad.place.in(b.Name), bad.example, words.Count(bad.count, "job")).
		Curef("correct the export or bookings.columns.%s", field)
}
