package ingest

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

// guessReturn takes the columns that look like a return leg for one, until the config says what they are.
func (b *Bookings) guessReturn() {
	if b.isMapped("return") {
		return
	}
	delete(b.columns, "return") // a column that is called Return must hold times too

	var candidates []int
	for _, column := range b.unusedColumns() {
		if timeKindOf(b.Header[column]) == returnTime {
			candidates = append(candidates, column)
		}
	}
	groups := groupTimeColumns(profileColumns(b.sheet, candidates))
	if len(groups) == 0 {
		return
	}
	for _, column := range groups[0].columns {
		b.columns["return"] = append(b.columns["return"], column.index)
	}
	b.guessedReturn = groups[0].names()
}

func isOneWay(text string) bool {
	return isNo(text) || slices.Contains([]string{"oneway", "single", "noreturn"}, fleet.Fold(text))
}

// readReturnLeg returns the second job of a row, if it has a return leg.
func (b *Bookings) readReturnLeg(row table.Row, outward fleet.Job) (leg fleet.Job, found bool, err error) {
	columns := b.at.returnLeg
	if text := joinedText(row, columns); text == "" || isOneWay(text) {
		return fleet.Job{}, false, nil
	}
	stamp, err := b.readStamp(row, columns)
	if err != nil {
		return fleet.Job{}, false, err
	}
	if !stamp.HasClock() && !b.hasClocks.returnLeg {
		return fleet.Job{}, false, errNoClock
	}
	start, err := b.readEnd(row, columns, outward.Start) // like an end, it may borrow the outward leg's date
	if err != nil {
		return fleet.Job{}, false, err
	}
	if !start.After(outward.Start) {
		return fleet.Job{}, false, errNotAfterStart
	}

	leg = outward
	leg.Start, leg.End = start, time.Time{}
	leg.Driver, leg.Vehicle = "", ""
	if leg.ID != "" {
		leg.ID = fleet.ReturnID(leg.ID)
	}
	return leg, true, nil
}

func (b *Bookings) warnOfReturns() {
	b.warnOf(b.doubts.badReturn, "return leg", "left out for want of a readable time")
	if b.guessedReturn != nil && b.returnLegs+b.doubts.badReturn.count > 0 {
		b.warn("%s taken from %s; set bookings.columns.return to that if it is a second trip, "+
			"map it as end if it is when the job ends, or set return to [] if it is neither",
			words.Count(b.returnLegs, "return leg"), words.QuoteAll(b.guessedReturn, 3))
	}
}
