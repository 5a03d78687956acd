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

// The functions here turn the rows of an export of bookings into jobs.

// Jobs calls keep with each job and a key that is the same in every export that holds it. It calls
// spare for each row that cannot be read, with a key for fleet.Spared, since that job has not vanished.
// It fails, after the last row, if too many were rejected.
func (b *Bookings) Jobs(keep func(key string, job fleet.Job) error, spare func(key string)) error {
	done := 0
	err := b.Each(func(row table.Row) error {
		if done++; b.Progress != nil && done%10_000 == 0 {
			b.Progress(done, b.rows)
		}
		if repeat, found := b.repeats[done]; found {
			if b.reject(row, repeat); repeat.harmless {
				b.harmless++
			}
			return nil
		}
		job, err := b.job(row)
		if b.CutOff && done == b.rows {
			err = errors.New("the export is cut off in this row")
		}
		cars, sure := 1, false
		if err == nil {
			cars, sure, err = b.carsOf(row)
		}
		if !sure || err != nil {
			b.spareRow(row, job.ID, spare)
		}
		if err != nil {
			if b.reject(row, err); errors.As(err, new(noStart)) {
				b.noteUnplaced(row, b.at.start)
			}
			return nil
		}
		return b.keepRow(row, job, cars, keep, spare)
	})
	if err != nil {
		return err
	}
	return b.finish()
}

// spareRow tells spare of a row whose jobs cannot all be read.
func (b *Bookings) spareRow(row table.Row, id string, spare func(key string)) {
	if id != "" {
		spare(fleet.IDKey + id)
		return
	}
	key := fleet.AnyDayKey
	if day := b.dayOf(row, b.at.start); !day.IsZero() {
		key = fleet.DayKey(day)
	} else if row.IsNote() || filled(row.Cells()) < min(2, filled(b.Header)) {
		return // it is no job
	}
	cars, _ := b.count(row, "cars", 1, maxCars)
	for range max(1, cars) {
		spare(key)
	}
}

// keepRow gives keep a job for each car and leg of a row.
func (b *Bookings) keepRow(
	row table.Row,
	job fleet.Job,
	cars int,
	keep func(string, fleet.Job) error,
	spare func(string),
) error {
	b.keep()
	b.noteDay(job.Start)
	b.noteLook(row)
	if job.Status != fleet.Cancelled {
		b.checkRemarks(row)
	}
	b.Line = row.Line
	legs := append(make([]fleet.Job, 0, 2), job)
	unread := b.badReturn.count
	if back, found := b.returnOf(row, job); found {
		legs = append(legs, back)
	} else if b.badReturn.count > unread && job.ID != "" {
		spare(fleet.IDKey + job.ID)
	}
	firstCar := 1
	if shared := b.shared[job.ID]; shared != nil {
		if cars == shared.kept && !shared.mixed { // each car's row gives the number for the whole booking
			cars = 1
		}
		firstCar = shared.nextCar
		shared.nextCar += cars
	}
	for _, leg := range legs {
		booking := leg.ID
		for car := firstCar; car < firstCar+cars; car++ {
			var key string
			if booking == "" {
				key = b.twins.KeyOf(leg)
			} else {
				leg.ID = fleet.CarID(booking, car)
				key = fleet.IDKey + leg.ID
			}
			if err := keep(key, leg); err != nil {
				return err
			}
		}
	}
	return nil
}

// noteLook notes a row that a person who opens the workbook might think was gone.
func (b *Bookings) noteLook(row table.Row) {
	if row.Hidden() {
		b.hidden.add(b.placeOf(row), words.Quote(join(row, b.at.start)))
	} else if row.Struck(b.at.start[0]) {
		b.struck.add(b.placeOf(row), words.Quote(join(row, b.at.start)))
	}
}

func (b *Bookings) job(row table.Row) (job fleet.Job, err error) {
	job.ID = b.id(row)
	start, hasClock, err := b.start(row, b.at.start)
	if err != nil {
		return job, err
	}
	if !b.timed.start {
		return job, fault.Causef("%w", cellError(row, "start", b.at.start, errNoClock)).
			Curef("if the time has its own column, list both under bookings.columns.start")
	}
	if !hasClock {
		// Spreadsheets write midnight as a bare date.
		b.midnight.add(b.placeOf(row), words.Quote(join(row, b.at.start)))
	}
	job.Start, job.Type = start, label(row, b.at.kind)
	job.End, job.BookedAt, job.Status = b.endOf(row, start), b.bookedAt(row), b.statusOf(label(row, b.at.status))
	if !job.End.After(start) && len(b.at.duration) > 0 {
		job.End = b.bookedEnd(row, start)
	}
	job.Channel, job.Driver = label(row, b.at.channel), label(row, b.at.driver)
	job.Vehicle, job.Department = label(row, b.at.vehicle), label(row, b.at.department)
	job.Class = label(row, b.at.class)
	if _, known := b.classes.Find(job.Class); !known && job.Status != fleet.Cancelled {
		b.strangeClasses.add(job.Class)
	}
	if job.Type != "" && job.Status != fleet.Cancelled && !job.End.After(start) {
		if _, known := b.types.Find(job.Type); !known {
			b.strangeTypes.add(job.Type)
		}
	}
	return job, nil
}

// endOf returns the zero time for an end that cannot be used. The job is still a car on the road,
// so it is kept.
func (b *Bookings) endOf(row table.Row, start time.Time) time.Time {
	end, err := b.end(row, b.at.end, start)
	if err == nil && !b.timed.end {
		err = errors.New("has no time of day, and nor has any other")
	}
	if err == nil && end.Sub(start) > fleet.LongestJob {
		err = fmt.Errorf("is over %s after the start", words.Span(fleet.LongestJob))
	}
	if err == nil {
		return end
	}
	if !errors.Is(err, errBlank) && !errors.Is(err, errNoClock) {
		b.badEnd.add(b.placeOf(row), cellError(row, "end", b.at.end, err).Error())
	}
	return time.Time{}
}

func (b *Bookings) bookedAt(row table.Row) (bookedAt time.Time) {
	stamp, err := b.stamp(row, b.at.bookedAt)
	if err == nil {
		bookedAt, _, err = b.dates.Moments(stamp)
	}
	switch {
	case errors.Is(err, errBlank):
	case err != nil:
		b.badBookedAt.add(b.placeOf(row), cellError(row, "booked_at", b.at.bookedAt, err).Error())
	case !b.timed.bookedAt:
		// Midnight would date the booking too early, and hide how much comes in late.
		b.dayOnly.add(b.placeOf(row), words.Quote(join(row, b.at.bookedAt)))
	default:
		return bookedAt
	}
	return time.Time{}
}
