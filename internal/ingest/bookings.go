package ingest

import (
	"cmp"
	"hash/maphash"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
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
	classes  fleet.Classes
	statuses map[string]fleet.Status
	unit     time.Duration // of a bare number in the duration column

	at struct {
		id, start, end, duration, back, bookedAt, remarks               []int
		kind, status, channel, driver, vehicle, department, cars, class []int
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
	inRemarks, dayOnly, midnight, grouped, hidden, struck       occurrences
	firstGrouped, returns                                       int
	strangeTypes, strangeStatuses, strangeClasses               unknowns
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
			days: map[int]*dayCount{}, classes: c.Fleet.CarClasses(),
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
	if err := b.bind(b.wanted(fleet.JobFields, b.classes), "start"); err != nil {
		return err
	}
	b.guessReturn()
	at, of := &b.at, b.columns
	at.id, at.start, at.end, at.duration, at.back = of["id"], of["start"], of["end"], of["duration"], of["return"]
	at.bookedAt, at.kind, at.status, at.channel = of["booked_at"], of["type"], of["status"], of["channel"]
	at.driver, at.vehicle, at.department, at.cars = of["driver"], of["vehicle"], of["department"], of["cars"]
	at.class = of["class"]
	at.remarks = b.namedLike(b.unused(), noteNames, nil)
	if b.has("duration") {
		b.unit = units[cmp.Or(b.settings.DurationUnit, unitOf(b.nameOf(at.duration[0])))]
	}
	return b.checkValues()
}

// look is the first pass: it learns what only the whole export can say.
func (b *Bookings) look() error {
	var ids []uint64 // hashed, to keep them small
	err := b.Each(func(row table.Row) error {
		b.rows++
		b.timed.start = b.observe(row, b.at.start) || b.timed.start
		b.timed.end = b.observe(row, b.at.end) || b.timed.end
		b.timed.back = b.observe(row, b.at.back) || b.timed.back
		b.timed.bookedAt = b.observe(row, b.at.bookedAt) || b.timed.bookedAt
		if id := b.id(row); id != "" {
			ids = append(ids, maphash.String(b.seed, id))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := b.settleOrder(); err != nil {
		return err
	}
	return b.sortRepeats(repeatedIn(ids))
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

func (b *Bookings) finish() error {
	b.warnOfCounts("cars")
	b.warnOfLengths()
	b.warnOfReturns()
	b.warnOfTwinTables()
	b.warnOf(b.inRemarks, "job", "whose remarks seem to ask for more cars or a return, which are not counted",
		"give each a row, or set bookings.columns.cars and return to [] if they have one")
	b.warnOfPlaceholders()
	b.warnOfRowsAbove()
	b.warnOf(b.grouped, "id", "on several rows with one start, each row counted as a car")
	b.warnOf(b.badCars, "job", "whose cars are no plain number, counted as the numbers in the text or as one")
	b.warnOf(b.badLength, "job", "with an unusable duration, given the type's usual length")
	b.warnOf(b.midnight, "job", "with a date but no time, taken as midnight")
	b.warnOf(b.badEnd, "job", "with an unusable end, given the type's usual length")
	b.warnOf(b.badBookedAt, "job", "with an unreadable booking time")
	if b.dayOnly.count > 0 {
		b.warn(
			"booked_at has no times of day, so it is not used; if the time has its own column, list both under bookings.columns.booked_at",
		)
	}
	if u := b.strangeTypes; u.count > 0 {
		b.warn("%s of unknown type, taken as %s: %s; add them to job_types, or to a type's aliases",
			words.Count(u.count, "job"), b.settings.DefaultType, words.QuoteAll(u.words, 5))
	}
	if u := b.strangeStatuses; u.count > 0 {
		b.warn(
			"%s of unknown status, counted as demand: %s; list them under bookings.statuses",
			words.Count(u.count, "job"),
			words.QuoteAll(u.words, 5),
		)
	}
	if u := b.strangeClasses; u.count > 0 {
		b.warn("%s of unknown class, so a car of every class is kept for each: %s; "+
			"list them under fleet.classes, as classes or aliases",
			words.Count(u.count, "job"), words.QuoteAll(u.words, 5))
	}
	if len(b.classes) > 1 && !b.has("class") && !b.isMapped("class") {
		b.tally.LacksClass = true
		b.warn("no column gives the class, so every job counts as %s; set bookings.columns.class to it, or to [] if that is right",
			b.classes.Default())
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
		return fault.Causef("%s is cut off", b.Name).
			Curef("check that the export is complete before the bot reads it")
	case tooMany(b.strangeTypes.count, kept, b.settings.MaxUnknownTypes):
		return fault.Causef("%s: %s of %s are of unknown type (%s)", b.Name, words.Number(b.strangeTypes.count), words.Count(kept, "job"), words.QuoteAll(b.strangeTypes.words, 5)).
			Curef("add them to job_types, or raise bookings.max_unknown_types (%g%%)", b.settings.MaxUnknownTypes)
	}
	for _, unread := range []struct {
		field string
		occurrences
	}{{"booked_at", b.badBookedAt}, {"cars", b.badCars}, {"duration", b.badUnit}} {
		isChosen := unread.field != "duration" || b.isMapped("duration")
		if isChosen && tooMany(unread.count, kept, b.source.MaxRejected) {
			return fault.Causef("%s: %s, and so for %s", unread.place.in(b.Name), unread.example, words.Count(unread.count, "job")).
				Curef("correct the export or bookings.columns.%s", unread.field)
		}
	}
	return nil
}
