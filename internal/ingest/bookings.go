package ingest

import (
	"errors"
	"fmt"
	"hash/maphash"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
)

const (
	repeatsLine = "repeats line "
	maxCars     = 100 // for one row
)

// Bookings is an export of jobs whose columns and date order are settled.
type Bookings struct {
	*sheet
	settings config.Bookings
	types    fleet.Types
	statuses map[string]fleet.Status

	at   struct{ id, start, end, bookedAt, kind, status, channel, driver, vehicle, department []int }
	rows int
	seed maphash.Seed
	// lastOf has the last row of each id that is on several. Ids are hashed to keep it small.
	lastOf map[uint64]lastRow
	// timed says, by field, whether any row has a time of day in it.
	timed struct{ start, end, bookedAt bool }

	badEnd, badBookedAt, dayOnly, midnight remark
	strangeTypes, strangeStatuses          unknowns
	days                                   map[int]*dayCount
	// Unplaced holds the date of each rejected row that had one.
	Unplaced []time.Time
	// Progress, if set, is told of the rows done so far.
	Progress func(done, total int)
}

type lastRow struct {
	line  int
	start string
}

// OpenBookings looks over an export. It fails where the export as a whole cannot be understood.
func OpenBookings(e table.Export, c *config.Config) (*Bookings, error) {
	s, err := openSheet(e, "bookings", c.Bookings.Source, c.Zone(), headerScore(c.Bookings.Source, fleet.JobFields))
	if err != nil {
		return nil, err
	}
	if err := s.bind(fleet.JobFields, "start"); err != nil {
		return nil, err
	}
	b := &Bookings{
		sheet: s, settings: c.Bookings, types: c.Types(), statuses: statusWords(c.Bookings.Statuses),
		seed: maphash.MakeSeed(), lastOf: map[uint64]lastRow{}, days: map[int]*dayCount{},
	}
	at, of := &b.at, s.columns
	at.id, at.start, at.end, at.bookedAt, at.kind = of["id"], of["start"], of["end"], of["booked_at"], of["type"]
	at.status, at.channel, at.driver, at.vehicle, at.department = of["status"], of["channel"], of["driver"], of["vehicle"], of["department"]
	return b, b.look()
}

// look is the first pass: it learns what only the whole export can say.
func (b *Bookings) look() error {
	ids := map[uint64]struct{}{}
	err := b.Each(func(row table.Row) error {
		b.rows++
		b.timed.start = b.observe(row, b.at.start) || b.timed.start
		b.timed.end = b.observe(row, b.at.end) || b.timed.end
		b.timed.bookedAt = b.observe(row, b.at.bookedAt) || b.timed.bookedAt
		if id := label(row, b.at.id); id != "" {
			hash := maphash.String(b.seed, id)
			if _, seen := ids[hash]; !seen {
				ids[hash] = struct{}{}
			} else if _, err := b.stamp(row, b.at.start); err == nil {
				b.lastOf[hash] = lastRow{row.Line, join(row, b.at.start)}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return b.settleOrder()
}

// Complete reports whether the export shows no sign of having been cut off.
func (b *Bookings) Complete() bool { return !b.CutOff }

// Rows returns how many rows the export has.
func (b *Bookings) Rows() int { return b.rows }

// HasStatus reports whether the export has a column for it.
func (b *Bookings) HasStatus() bool { return b.has("status") }

// Jobs calls keep with each job and a key that is the same in every export that holds it. It calls
// spare with the key of each rejected row that has one, since that job has not vanished. It fails,
// after the last row, if too many were rejected.
func (b *Bookings) Jobs(keep func(key string, job fleet.Job) error, spare func(key string)) error {
	twins := fleet.Twins{}
	done := 0
	err := b.Each(func(row table.Row) error {
		if done++; b.Progress != nil && done%10_000 == 0 {
			b.Progress(done, b.rows)
		}
		job, err := b.job(row)
		if b.CutOff && done == b.rows {
			err = errors.New("the export is cut off in this row")
		}
		cars := 1
		if err == nil {
			cars, err = b.count(row, "cars", 1, maxCars)
		}
		if err != nil {
			if b.reject(row, err); job.ID != "" {
				spare(fleet.IDKey + job.ID)
			}
			b.noteUnplaced(row, err)
			return nil
		}
		b.keep()
		b.noteDay(job.Start)
		for car, id := 1, job.ID; car <= cars && err == nil; car++ {
			if id == "" {
				err = keep(twins.KeyOf(job), job)
				continue
			}
			job.ID = fleet.CarID(id, car)
			err = keep(fleet.IDKey+job.ID, job)
		}
		return err
	})
	if err != nil {
		return err
	}
	return b.finish()
}

func (b *Bookings) job(row table.Row) (job fleet.Job, err error) {
	job.ID = label(row, b.at.id)
	start, hasClock, err := b.start(row, b.at.start)
	switch last := b.lastOf[maphash.String(b.seed, job.ID)]; {
	case err != nil:
		return job, err
	case !b.timed.start:
		return job, fmt.Errorf("%w; if the time has its own column, list both under bookings.columns.start", fault(row, "start", b.at.start, errNoClock))
	case job.ID == "" || row.Line >= last.line:
	case last.start == join(row, b.at.start):
		b.harmless++
		return job, fmt.Errorf("%s%d, which is used (id %s)", repeatsLine, last.line, words.Quote(job.ID))
	default:
		return job, fmt.Errorf("id %s comes again on line %d, which is used; if one id can have several jobs, add the start's columns to bookings.columns.id",
			words.Quote(job.ID), last.line)
	}
	if !hasClock {
		// Spreadsheets write midnight as a bare date.
		b.midnight.note(row.Line, words.Quote(join(row, b.at.start)))
	}
	job.Start, job.Type = start, label(row, b.at.kind)
	job.End, job.BookedAt, job.Status = b.endOf(row, start), b.bookedAt(row), b.statusOf(label(row, b.at.status))
	job.Channel, job.Driver = label(row, b.at.channel), label(row, b.at.driver)
	job.Vehicle, job.Department = label(row, b.at.vehicle), label(row, b.at.department)
	if job.Type != "" && job.Status != fleet.Cancelled && !job.End.After(start) {
		if _, known := b.types.Find(job.Type); !known {
			b.strangeTypes.note(job.Type)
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
		b.badEnd.note(row.Line, fault(row, "end", b.at.end, err).Error())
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
		b.badBookedAt.note(row.Line, fault(row, "booked_at", b.at.bookedAt, err).Error())
	case !b.timed.bookedAt:
		// Midnight would date the booking too early, and hide how much comes in late.
		b.dayOnly.note(row.Line, words.Quote(join(row, b.at.bookedAt)))
	default:
		return bookedAt
	}
	return time.Time{}
}

func (b *Bookings) finish() error {
	b.warnOfCounts("cars")
	b.warnOfPlaceholders()
	b.warnOf(b.midnight, "job", "with a date but no time, taken as midnight")
	b.warnOf(b.badEnd, "job", "with an unusable end, given the type's usual length")
	b.warnOf(b.badBookedAt, "job", "with an unreadable booking time")
	if b.dayOnly.count > 0 {
		b.warn("booked_at has no times of day, so it is not used; if the time has its own column, list both under bookings.columns.booked_at")
	}
	if u := b.strangeTypes; u.count > 0 {
		b.warn("%s of unknown type, taken as %s: %s; add them to job_types, or to a type's aliases",
			words.Count(u.count, "job"), b.settings.DefaultType, words.QuoteAll(u.words, 5))
	}
	if u := b.strangeStatuses; u.count > 0 {
		b.warn("%s of unknown status, counted as demand: %s; list them under bookings.statuses", words.Count(u.count, "job"), words.QuoteAll(u.words, 5))
	}
	if b.CutOff {
		b.warn("the export is cut off, so jobs that it lacks were kept")
	}
	return b.sheet.finish()
}

// Trusted fails where so many jobs' lengths or booking times had to be assumed that advice should
// not rest on them. An import can still take the export: types are resolved each time it is read.
func (b *Bookings) Trusted() error {
	kept := b.tally.Kept
	switch {
	case b.CutOff:
		return fmt.Errorf("%s is cut off; check that the export is complete before the bot reads it", b.Name)
	case tooMany(b.strangeTypes.count, kept, b.settings.MaxUnknownTypes):
		return fmt.Errorf("%s: %s of %s are of unknown type (%s); add them to job_types, or raise bookings.max_unknown_types (%g%%)",
			b.Name, words.Number(b.strangeTypes.count), words.Count(kept, "job"), words.QuoteAll(b.strangeTypes.words, 5), b.settings.MaxUnknownTypes)
	case tooMany(b.badBookedAt.count, kept, b.source.MaxRejected):
		return fmt.Errorf("%s:%d: %s, and so for %s; correct the export or bookings.columns.booked_at",
			b.Name, b.badBookedAt.line, b.badBookedAt.example, words.Count(b.badBookedAt.count, "job"))
	}
	return nil
}
