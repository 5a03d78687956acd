package ingest

import (
	"errors"
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// progressInterval is how many rows are read between calls of Bookings.Progress.
const progressInterval = 10_000

// Jobs calls keep with each job and a key that is the same in every export that holds it. It calls
// spare for each row that cannot be read, with a key for fleet.UnreadRows, since that job has not vanished.
// It fails, after the last row, if too many were rejected.
func (b *Bookings) Jobs(keep func(key string, job fleet.Job) error, spare func(key string)) error {
	number := 0
	err := b.Each(func(row table.Row) error {
		number++
		if b.Progress != nil && number%progressInterval == 0 {
			b.Progress(number, b.rows)
		}
		if reason, isRepeat := b.repeats[number]; isRepeat {
			b.reject(row, reason)
			return nil
		}

		job, err := b.readJob(row)
		if b.CutOff && number == b.rows {
			err = errors.New("the export is cut off in this row")
		}
		if err != nil {
			b.rejectRow(row, err, spare)
			return nil
		}
		cars, isExact, err := b.readCars(row)
		if err != nil {
			b.rejectRow(row, err, spare)
			return nil
		}
		if !isExact {
			b.spareRow(row, spare)
		}
		return b.keepRow(row, job, cars, keep, spare)
	})
	if err != nil {
		return err
	}

	b.addWarnings()
	if err := b.checkRejected(); err != nil {
		return err
	}
	return b.checkConversion()
}

func (b *Bookings) rejectRow(row table.Row, reason error, spare func(key string)) {
	b.spareRow(row, spare)
	b.reject(row, reason)
	if lacksStart(reason) {
		b.noteUnplaced(row, b.at.start)
	}
}

// spareRow tells spare of a row whose jobs cannot all be read. With no id, it spares a job of that day for each car.
func (b *Bookings) spareRow(row table.Row, spare func(key string)) {
	if id := b.id(row); id != "" {
		spare(fleet.IDKey + id)
		return
	}
	key := fleet.AnyDayKey
	if day := b.dayOf(row, b.at.start); !day.IsZero() {
		key = fleet.DayKey(day)
	} else if row.IsNote() || countFilled(row.Cells()) < min(2, countFilled(b.Header)) {
		return // it is no job
	}
	cars, err := b.readCount(row, "cars", 1, maxCars)
	if err != nil {
		cars = 1
	}
	for range cars {
		spare(key)
	}
}

// keepRow gives keep a job for each car and leg of a row.
func (b *Bookings) keepRow(
	row table.Row, job fleet.Job, cars int, keep func(string, fleet.Job) error, spare func(string),
) error {
	b.countKept()
	b.countOnDay(job.Start)
	b.noteHiddenOrStruck(row)
	if job.Status != fleet.Cancelled {
		b.checkRemarks(row)
	}
	b.Line = row.Line

	legs := append(make([]fleet.Job, 0, 2), job)
	returnLeg, found, err := b.readReturnLeg(row, job)
	if err != nil {
		b.doubts.badReturn.add(b.placeOf(row), b.fieldError(row, "return", err).Error())
		b.noteUnplaced(row, b.at.returnLeg)
		if job.ID != "" {
			spare(fleet.IDKey + job.ID)
		}
	} else if found {
		legs = append(legs, returnLeg)
		b.returnLegs++
	}

	firstCar := 1
	if shared := b.shared[job.ID]; shared != nil {
		firstCar, cars = shared.numberCars(cars)
	}
	for _, leg := range legs {
		for car := firstCar; car < firstCar+cars; car++ {
			if err := keep(b.identify(leg, car)); err != nil {
				return err
			}
		}
	}
	return nil
}

// identify returns the key and the job for one car of a leg.
func (b *Bookings) identify(leg fleet.Job, car int) (key string, job fleet.Job) {
	if leg.ID == "" {
		return b.twins.KeyOf(leg), leg
	}
	leg.ID = fleet.CarID(leg.ID, car)
	return fleet.IDKey + leg.ID, leg
}

// readJob reads a row's fields. Only a bad start is an error: with any other bad cell, the job is still a car on the
// road, so it is kept with a warning.
func (b *Bookings) readJob(row table.Row) (fleet.Job, error) {
	start, hasClock, err := b.readStart(row, b.at.start)
	if err != nil {
		return fleet.Job{}, err
	}
	if !b.hasClocks.start {
		const cure = "if the time has its own column, list both under bookings.columns.start"
		return fleet.Job{}, fault.WithCure(b.fieldError(row, "start", errNoClock), cure)
	}
	if !hasClock {
		// Spreadsheets write midnight as a bare date.
		b.doubts.midnight.add(b.placeOf(row), words.Quote(joinedText(row, b.at.start)))
	}

	job := fleet.Job{
		ID:         b.id(row),
		Start:      start,
		End:        b.endOf(row, start),
		BookedAt:   b.bookedAt(row),
		Type:       nameText(row, b.at.jobType),
		Status:     b.statusOf(nameText(row, b.at.status)),
		Channel:    nameText(row, b.at.channel),
		Driver:     nameText(row, b.at.driver),
		Vehicle:    nameText(row, b.at.vehicle),
		Department: nameText(row, b.at.department),
		Class:      nameText(row, b.at.class),
	}
	if !job.End.After(start) && len(b.at.duration) > 0 {
		job.End = b.endByDuration(row, start)
	}
	if job.Status != fleet.Cancelled {
		b.noteUnknownWords(job)
	}
	return job, nil
}

// noteUnknownWords notes a class or a type that the config lacks. The type matters only if it must give the length.
func (b *Bookings) noteUnknownWords(job fleet.Job) {
	if _, known := b.classes.Find(job.Class); !known {
		b.doubts.unknownClasses.add(job.Class)
	}
	if job.Type != "" && !job.End.After(job.Start) {
		if _, known := b.types.Find(job.Type); !known {
			b.doubts.unknownTypes.add(job.Type)
		}
	}
}

// endOf returns a row's end, or the zero time if it has none that can be used.
func (b *Bookings) endOf(row table.Row, start time.Time) time.Time {
	end, err := b.readEnd(row, b.at.end, start)
	switch {
	case errors.Is(err, errBlank), errors.Is(err, errNoClock):
		return time.Time{}
	case err != nil:
	case !b.hasClocks.end:
		err = errors.New("has no time of day, and nor has any other")
	case end.Sub(start) > fleet.LongestJob:
		err = fmt.Errorf("is over %s after the start", words.Span(fleet.LongestJob))
	default:
		return end
	}
	b.doubts.badEnd.add(b.placeOf(row), b.fieldError(row, "end", err).Error())
	return time.Time{}
}

// bookedAt returns when a row was booked, or the zero time if that is not known.
func (b *Bookings) bookedAt(row table.Row) time.Time {
	bookedAt, _, err := b.readMoment(row, b.at.bookedAt)
	switch {
	case errors.Is(err, errBlank):
	case err != nil:
		b.doubts.badBookedAt.add(b.placeOf(row), b.fieldError(row, "booked_at", err).Error())
	case !b.hasClocks.bookedAt:
		// Midnight would date the booking too early, and hide how much comes in late.
		b.doubts.bookedAtLacksClock = true
	default:
		return bookedAt
	}
	return time.Time{}
}

// statusOf takes a blank or an unknown word for an active job.
func (b *Bookings) statusOf(word string) fleet.Status {
	if word == "" {
		return fleet.Active
	}
	status, known := b.statuses[fleet.Fold(word)]
	if !known {
		b.doubts.unknownStatuses.add(word)
	} else if b.onKnownStatus != nil {
		b.onKnownStatus(word, status)
	}
	return status
}

// statusWords maps folded words to statuses. A no-show is active, because its car was sent.
func statusWords(own map[string][]string) map[string]fleet.Status {
	meanings := map[string]fleet.Status{
		"active":    fleet.Active,
		"cancelled": fleet.Cancelled,
		"unserved":  fleet.Unserved,
	}
	usual := map[string]string{
		"active": `ok new open booked reserved confirmed pending tentative scheduled assigned unassigned allocated
			dispatched en-route in-progress ongoing started arrived complete completed done finished closed served
			billed invoiced paid no-show`,
		"cancelled": `canceled cancel cancellation cxl cxld void voided deleted cancelled-by-guest canceled-by-guest
			cancelled-by-customer canceled-by-customer guest-cancelled guest-canceled`,
		"unserved": "no-car no-vehicle no-driver no-car-available refused unfulfilled turned-down",
	}
	return buildVocabulary(meanings, usual, own)
}
