package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// An id may be on several rows because pages overlap, because the job was edited, or because the
// booking is for several cars. This file tells which.

// idRow is one of the rows that share an id.
type idRow struct {
	number      int // among the export's rows, from 1
	place       place
	start       time.Time
	status      string
	carHash     uint64 // of the cells that would tell its car from the booking's others
	isAssigned  bool   // it names a vehicle or a driver
	vehicleKind string // such as Van, where it names no particular vehicle
}

// sharedID numbers the cars of a booking that is on several rows.
type sharedID struct {
	keptRows      int
	nextCar       int
	hasMixedKinds bool // the rows are for different kinds of vehicle
}

// numberCars returns the number of the next row's first car and how many it has, given what its cell says.
func (s *sharedID) numberCars(stated int) (first, cars int) {
	cars = stated
	if stated == s.keptRows && !s.hasMixedKinds { // each car's row gives the number for the whole booking
		cars = 1
	}
	first = s.nextCar
	s.nextCar += cars
	return first, cars
}

// repeatError rejects a row that a later one only repeats. It does not count towards max_rejected.
type repeatError struct {
	id   string
	used place
}

func (e repeatError) Error() string {
	return fmt.Sprintf("repeats %s, which is used (id %s)", e.used, words.Quote(e.id))
}

// bookkeepingNames matches the columns in which two rows for one car may differ.
var bookkeepingNames = regexp.MustCompile(
	`(?i)modif|updat|chang|edit|version|revis|export|print|^(row|line|page|seq|s/?n|no\.?|#|)$`,
)

// repeatedIn returns the hashes that come more than once. It sorts its argument.
func repeatedIn(hashes []uint64) map[uint64]bool {
	slices.Sort(hashes)
	repeated := map[uint64]bool{}
	for i := 1; i < len(hashes); i++ {
		if hashes[i] == hashes[i-1] {
			repeated[hashes[i]] = true
		}
	}
	return repeated
}

// resolveRepeats decides on each row whose id has one of the repeated hashes.
func (b *Bookings) resolveRepeats(repeated map[uint64]bool) error {
	if len(repeated) == 0 {
		return nil
	}
	isBookkeeping := func(column int) bool { return bookkeepingNames.MatchString(b.Header[column]) }
	details := slices.Concat(slices.DeleteFunc(b.unusedColumns(), isBookkeeping), b.at.vehicle, b.at.driver)

	rowsByID := map[string][]idRow{}
	number := 0
	err := b.Each(func(row table.Row) error {
		number++
		id := b.id(row)
		if !repeated[b.hash(id)] {
			return nil
		}
		start, _, err := b.readMoment(row, b.at.start)
		if err != nil {
			return nil // the row will be rejected for that
		}

		r := idRow{number: number, place: b.placeOf(row), start: start, status: nameText(row, b.at.status)}
		vehicle, driver := nameText(row, b.at.vehicle), nameText(row, b.at.driver)
		if isPlate(vehicle) {
			r.carHash = b.hash(vehicle + " " + driver)
			r.isAssigned = true
		} else {
			r.carHash = b.hash(joinedText(row, details))
			r.isAssigned = driver != ""
			r.vehicleKind = vehicle
		}
		rowsByID[id] = append(rowsByID[id], r)
		return nil
	})
	if err != nil {
		return err
	}

	for id, rows := range rowsByID {
		b.resolveSharedID(id, rows)
	}
	return nil
}

func isPlate(vehicle string) bool { return hasDigit(vehicle) }

// maxStartSpread is how far apart the cars of one booking may leave.
const maxStartSpread = 6 * time.Hour

// resolveSharedID keeps the last row of an id, and each earlier one that is another car.
func (b *Bookings) resolveSharedID(id string, rows []idRow) {
	last := rows[len(rows)-1]
	// Pages that overlap give a row twice. Three alike, one under the other, are three cars.
	eachIsACar := len(rows) >= 3 && last.number-rows[0].number == len(rows)-1

	byCar := map[uint64]idRow{}
	var kept []idRow // last first
	for _, r := range slices.Backward(rows) {
		sameCar, seen := byCar[r.carHash]
		isOtherCar := r.isAssigned && last.isAssigned && !seen && r.start.Sub(last.start).Abs() <= maxStartSpread
		hasSameStart := r.start.Equal(last.start) || seen && r.start.Equal(sameCar.start)
		switch {
		case len(kept) >= maxCars, !hasSameStart && !isOtherCar:
			b.repeats[r.number] = fault.Causef("id %s comes again on %s, which is used", words.Quote(id), last.place).
				Curef("if one id can have several jobs, add the start's columns to bookings.columns.id")
		case seen && (!eachIsACar || r.isAssigned):
			b.repeats[r.number] = repeatError{id: id, used: sameCar.place}
		default:
			kept = append(kept, r)
			byCar[r.carHash] = r
		}
	}

	isOtherKind := func(r idRow) bool { return r.vehicleKind != last.vehicleKind }
	b.shared[id] = &sharedID{keptRows: len(kept), nextCar: 1, hasMixedKinds: slices.ContainsFunc(kept, isOtherKind)}

	mayBeEdit := func(r idRow) bool { return !r.isAssigned || r.status != last.status }
	if len(kept) > 1 && slices.ContainsFunc(kept, mayBeEdit) {
		b.doubts.addSharedID(id, kept[len(kept)-1])
	}
}

// addSharedID counts an id whose rows were taken for cars, though they may be edits of one job. Ids come in no
// order, so the example is chosen by its first row.
func (d *bookingDoubts) addSharedID(id string, first idRow) {
	if d.sharedIDs.count == 0 || first.number < d.sharedIDsRow {
		d.sharedIDs.place = first.place
		d.sharedIDs.example = "id " + words.Quote(id)
		d.sharedIDsRow = first.number
	}
	d.sharedIDs.count++
}
