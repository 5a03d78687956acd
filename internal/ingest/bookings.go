package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
)

const (
	repeatsText = "repeats "
	maxCars     = 100 // for one booking
)

// Bookings is an export of jobs whose columns and date order are settled.
type Bookings struct {
	*sheet
	settings config.Bookings
	types    fleet.Types
	statuses map[string]fleet.Status
	unit     time.Duration // of a bare number in the duration column

	at struct {
		id, start, end, duration, back, bookedAt                 []int
		kind, status, channel, driver, vehicle, department, cars []int
	}
	rows int
	// timed says, by field, whether any row has a time of day in it.
	timed         struct{ start, end, back, bookedAt bool }
	guessedReturn []string // the names of the columns that were taken for a return leg

	seed    maphash.Seed
	repeats map[int]repeat       // by the row's number
	shared  map[string]*sharedID // by each id that is on several rows
	twins   fleet.Twins

	badEnd, badLength, badUnit, badReturn, badCars, badBookedAt occurrences
	dayOnly, midnight, grouped, hidden, struck                  occurrences
	firstGrouped, returns                                       int
	strangeTypes, strangeStatuses                               unknowns
	days                                                        map[int]*dayCount

	// Unplaced holds the date of each job that had one, and no readable time.
	Unplaced []time.Time
	// Progress, if set, is told of the rows done so far.
	Progress func(done, total int)
	// Line is that of the row whose jobs are being given.
	Line int
}

// OpenBookings looks over an export. It fails where the export as a whole cannot be understood.
func OpenBookings(e table.Export, c *config.Config) (*Bookings, error) {
	source := c.Bookings.Source
	opts := optionsOf("bookings", source, headerScore(source, fleet.JobFields))
	parts, err := openParts(e, opts, func(table.Part) bool { return source.Sheet == "" })
	if err != nil {
		return nil, err
	}
	t, tally := joinBookings(parts, source)
	for {
		s := newSheet(t, "bookings", source, c.Zone())
		s.tally, s.severalParts = &tally, len(parts) > 1
		b := &Bookings{
			sheet: s, settings: c.Bookings, types: c.Types(), statuses: statusWords(c.Bookings.Statuses),
			seed: maphash.MakeSeed(), repeats: map[int]repeat{}, shared: map[string]*sharedID{}, twins: fleet.Twins{},
			days: map[int]*dayCount{},
		}
		width := len(t.Header)
		if err := b.bindFields(); err != nil {
			return nil, err
		}
		// A later table may turn out to have more columns, which then need binding.
		if err := b.look(); len(t.Header) == width {
			return b, err
		}
	}
}

func (b *Bookings) bindFields() error {
	if err := b.bind(fleet.JobFields, "start"); err != nil {
		return err
	}
	b.guessReturn()
	at, of := &b.at, b.columns
	at.id, at.start, at.end, at.duration, at.back = of["id"], of["start"], of["end"], of["duration"], of["return"]
	at.bookedAt, at.kind, at.status, at.channel = of["booked_at"], of["type"], of["status"], of["channel"]
	at.driver, at.vehicle, at.department, at.cars = of["driver"], of["vehicle"], of["department"], of["cars"]
	if b.has("duration") {
		b.unit = units[cmp.Or(b.settings.DurationUnit, unitOf(b.nameOf(at.duration[0])))]
	}
	return b.checkValues()
}

// look is the first pass: it learns what only the whole export can say.
func (b *Bookings) look() error {
	ids, repeated := map[uint64]struct{}{}, map[uint64]bool{} // hashed, to keep them small
	err := b.Each(func(row table.Row) error {
		b.rows++
		b.timed.start = b.observe(row, b.at.start) || b.timed.start
		b.timed.end = b.observe(row, b.at.end) || b.timed.end
		b.timed.back = b.observe(row, b.at.back) || b.timed.back
		b.timed.bookedAt = b.observe(row, b.at.bookedAt) || b.timed.bookedAt
		if id := b.id(row); id != "" {
			hash := maphash.String(b.seed, id)
			if _, seen := ids[hash]; seen {
				repeated[hash] = true
			}
			ids[hash] = struct{}{}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := b.settleOrder(); err != nil {
		return err
	}
	return b.sortRepeats(repeated)
}

func (b *Bookings) id(row table.Row) string { return label(row, b.at.id) }

// Complete reports whether the export shows no sign of having been cut off.
func (b *Bookings) Complete() bool { return !b.CutOff }

// Rows returns how many rows the export has.
func (b *Bookings) Rows() int { return b.rows }

// Counts reports whether the export has a column that could give a job that a booking has beyond its first.
func (b *Bookings) Counts(key string) bool {
	if strings.Contains(key, fleet.ReturnID("")) {
		return b.has("return")
	}
	return b.has("cars")
}

// HasStatus reports whether the export has a column for it.
func (b *Bookings) HasStatus() bool { return b.has("status") }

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
func (b *Bookings) keepRow(row table.Row, job fleet.Job, cars int, keep func(string, fleet.Job) error, spare func(string)) error {
	b.keep()
	b.noteDay(job.Start)
	b.noteLook(row)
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
		return job, fmt.Errorf("%w; if the time has its own column, list both under bookings.columns.start", fault(row, "start", b.at.start, errNoClock))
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
		b.badEnd.add(b.placeOf(row), fault(row, "end", b.at.end, err).Error())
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
		b.badBookedAt.add(b.placeOf(row), fault(row, "booked_at", b.at.bookedAt, err).Error())
	case !b.timed.bookedAt:
		// Midnight would date the booking too early, and hide how much comes in late.
		b.dayOnly.add(b.placeOf(row), words.Quote(join(row, b.at.bookedAt)))
	default:
		return bookedAt
	}
	return time.Time{}
}

func (b *Bookings) finish() error {
	b.warnOfCounts("cars")
	b.warnOfLengths()
	b.warnOfReturns()
	b.warnOfTwinTables()
	b.warnOfPlaceholders()
	b.warnOfRowsAbove()
	b.warnOf(b.grouped, "id", "on several rows with one start, each row counted as a car")
	b.warnOf(b.badCars, "job", "whose cars are no plain number, counted as the numbers in the text or as one")
	b.warnOf(b.badLength, "job", "with an unusable duration, given the type's usual length")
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
	b.warnOfReading()
	b.noteOf(b.hidden, "hidden row", "counted as demand")
	b.noteOf(b.struck, "struck-out row", "counted as demand")
	b.noteUnused(b.unused())
	if err := b.checkRejected(); err != nil {
		return err
	}
	return b.checkSpellings()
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
	}
	for _, unread := range []struct {
		field string
		occurrences
	}{{"booked_at", b.badBookedAt}, {"cars", b.badCars}, {"duration", b.badUnit}} {
		isChosen := unread.field != "duration" || b.isMapped("duration")
		if isChosen && tooMany(unread.count, kept, b.source.MaxRejected) {
			return fmt.Errorf("%s: %s, and so for %s; correct the export or bookings.columns.%s",
				unread.place.in(b.Name), unread.example, words.Count(unread.count, "job"), unread.field)
		}
	}
	return nil
}
