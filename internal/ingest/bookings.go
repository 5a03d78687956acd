package ingest

import (
	"cmp"
	"hash/maphash"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
)

// maxCars is the most cars that one booking may be for.
const maxCars = 100

// Bookings is an export of jobs whose columns and date order are settled. OpenBookings makes the first pass over
// its rows, and Jobs the second.
type Bookings struct {
	*sheet

	// Unplaced holds the date of each job that had a date but no readable time.
	Unplaced []time.Time
	// Progress, if set, is told of the rows done so far.
	Progress func(done, total int)
	// Line is the line of the row whose jobs Jobs is giving out.
	Line int

	settings config.Bookings
	types    fleet.Types
	classes  fleet.Classes
	statuses map[string]fleet.Status // by folded word
	// onKnownStatus, if set, is told of each word for a status that is understood.
	onKnownStatus func(word string, status fleet.Status)

	at            jobColumns
	durationUnit  time.Duration // of a bare number in the duration column, or 0
	guessedReturn []string      // the names of the columns that were taken for a return leg

	// The first pass learns these. hasClocks says, by field, whether any row has a time of day in it.
	rows      int
	hasClocks struct{ start, end, returnLeg, bookedAt bool }
	seed      maphash.Seed         // for hashing ids
	repeats   map[int]error        // why a row is rejected for a later one with its id, by the row's number
	shared    map[string]*sharedID // by each id that is on several rows

	// The second pass counts these.
	twins      fleet.KeyCounter // numbers the jobs that are alike and have no id
	returnLegs int
	days       map[int]*dayCount // by fleet.DayNumber

	doubts bookingDoubts
}

// jobColumns repeats sheet.columns, to save a look-up in a map for each field of each row.
type jobColumns struct {
	id, start, end, duration, returnLeg, bookedAt []int
	jobType, status, channel, department          []int
	driver, vehicle, cars, class                  []int
	remarks                                       []int // no field: unused columns that are named like notes
}

// OpenBookings looks over an export. It fails where the export as a whole cannot be understood. If the columns were
// found, it returns the Bookings beside the error, so that Propose can go on with dates of unknown order.
func OpenBookings(e table.Export, c *config.Config) (*Bookings, error) {
	source := c.Bookings.Source
	opts := tableOptions("bookings", source, headerScore(source, fleet.JobFields))
	parts, err := openParts(e, opts, func(table.Part) bool { return source.Sheet == "" })
	if err != nil {
		return nil, err
	}
	t, tally := joinBookings(parts, source)

	for {
		b := newBookings(t, c)
		b.tally = &tally
		b.severalParts = len(parts) > 1
		width := len(t.Header)
		if err := b.bindFields(); err != nil {
			return nil, err
		}
		err := b.surveyRows()
		if len(t.Header) == width {
			return b, err
		}
		// A later table in the file has added columns to the header, so begin again with those.
	}
}

func newBookings(t *table.Table, c *config.Config) *Bookings {
	return &Bookings{
		sheet:    newSheet(t, "bookings", c.Bookings.Source, c.Zone()),
		settings: c.Bookings,
		types:    c.Types(),
		classes:  c.Fleet.CarClasses(),
		statuses: statusWords(c.Bookings.Statuses),
		seed:     maphash.MakeSeed(),
		repeats:  map[int]error{},
		shared:   map[string]*sharedID{},
		twins:    fleet.KeyCounter{},
		days:     map[int]*dayCount{},
	}
}

func (b *Bookings) bindFields() error {
	if err := b.bind(b.withoutUnwantedClass(fleet.JobFields, b.classes), "start"); err != nil {
		return err
	}
	b.guessReturn()
	b.at = jobColumns{
		id:         b.columns["id"],
		start:      b.columns["start"],
		end:        b.columns["end"],
		duration:   b.columns["duration"],
		returnLeg:  b.columns["return"],
		bookedAt:   b.columns["booked_at"],
		jobType:    b.columns["type"],
		status:     b.columns["status"],
		channel:    b.columns["channel"],
		department: b.columns["department"],
		driver:     b.columns["driver"],
		vehicle:    b.columns["vehicle"],
		cars:       b.columns["cars"],
		class:      b.columns["class"],
		remarks:    b.columnsNamedLike(b.unusedColumns(), noteNames, nil),
	}
	if b.has("duration") {
		unit := cmp.Or(b.settings.DurationUnit, unitInName(b.nameOf(b.at.duration[0])))
		b.durationUnit = durationUnits[unit]
	}
	return b.checkFormulas()
}

// surveyRows is the first pass: it learns what only the whole export can say.
func (b *Bookings) surveyRows() error {
	var ids []uint64 // hashed, to keep them small
	err := b.Each(func(row table.Row) error {
		b.rows++
		if b.observeDates(row, b.at.start) {
			b.hasClocks.start = true
		}
		if b.observeDates(row, b.at.end) {
			b.hasClocks.end = true
		}
		if b.observeDates(row, b.at.returnLeg) {
			b.hasClocks.returnLeg = true
		}
		if b.observeDates(row, b.at.bookedAt) {
			b.hasClocks.bookedAt = true
		}
		if id := b.id(row); id != "" {
			ids = append(ids, b.hash(id))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := b.settleDateOrder(); err != nil {
		return err
	}
	return b.resolveRepeats(repeatedIn(ids))
}

func (b *Bookings) id(row table.Row) string { return nameText(row, b.at.id) }

func (b *Bookings) hash(text string) uint64 { return maphash.String(b.seed, text) }

// Complete reports whether the export shows no sign of having been cut off.
func (b *Bookings) Complete() bool { return !b.CutOff }

// Rows returns how many rows the export has.
func (b *Bookings) Rows() int { return b.rows }

// HasColumnFor reports whether the export has a column that could give the job with this key, which is a booking's
// return leg or one of its further cars. If it has none, the job's absence from the export proves nothing.
func (b *Bookings) HasColumnFor(key string) bool {
	if strings.Contains(key, fleet.ReturnID("")) {
		return b.has("return")
	}
	return b.has("cars")
}

// HasStatus reports whether the export has a column for the status.
func (b *Bookings) HasStatus() bool { return b.has("status") }
