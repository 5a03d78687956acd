package ingest

import (
	"fmt"
	"hash/maphash"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// An id may be on several rows because pages overlap, because the job was edited, or because the
// booking is for several cars. The functions here tell which.

// idRow is one of the rows that share an id.
type idRow struct {
	number   int // among the export's rows
	place    place
	start    time.Time
	status   string
	car      uint64 // a hash of what would tell its car from the booking's others
	assigned bool   // it names a vehicle or a driver
	kind     string // of vehicle, where it names no one vehicle
}

// sharedID is what to make of the rows of one id.
type sharedID struct {
	kept    int // rows
	nextCar int
	mixed   bool // they are for different kinds of vehicle
}

// repeat is the fault of a row that a later one with its id stands for.
type repeat struct {
	error
	harmless bool // it says nothing against the export
}

// bookkeeping matches the columns in which two rows for one car may differ.
var bookkeeping = regexp.MustCompile(
	`(?i)modif|updat|chang|edit|version|revis|export|print|^(row|line|page|seq|s/?n|no\.?|#|)$`,
)

// repeatedIn returns the hashes that come more than once.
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

// sortRepeats decides on each row whose id is among repeated.
func (b *Bookings) sortRepeats(repeated map[uint64]bool) error {
	if len(repeated) == 0 {
		return nil
	}
	details := slices.DeleteFunc(b.unused(), func(column int) bool { return bookkeeping.MatchString(b.Header[column]) })
	details = slices.Concat(details, b.at.vehicle, b.at.driver)
	groups := map[string][]idRow{}
	number := 0
	err := b.Each(func(row table.Row) error {
		number++
		id := b.id(row)
		if !repeated[maphash.String(b.seed, id)] {
			return nil
		}
		start, _, err := b.moment(row, b.at.start)
		if err != nil {
			return nil // the row will be rejected for that
		}
		vehicle, driver := label(row, b.at.vehicle), label(row, b.at.driver)
		r := idRow{number: number, place: b.placeOf(row), start: start, status: label(row, b.at.status)}
		if isPlate(vehicle) {
			r.car, r.assigned = maphash.String(b.seed, vehicle+" "+driver), true
		} else {
			r.car, r.assigned, r.kind = maphash.String(b.seed, join(row, details)), driver != "", vehicle
		}
		groups[id] = append(groups[id], r)
		return nil
	})
	for id, rows := range groups {
		b.sortGroup(id, rows)
	}
	return err
}

const digits = "0123456789"

func isPlate(vehicle string) bool { return strings.ContainsAny(vehicle, digits) }

// sortGroup keeps the last row of an id, and each earlier one that is another car.
func (b *Bookings) sortGroup(id string, rows []idRow) {
	// Cars of one booking may leave at different times, but not on different days.
	const together = 6 * time.Hour
	last := rows[len(rows)-1]
	// Pages that overlap give a row twice. Three alike, one under the other, are three cars.
	eachIsACar := len(rows) >= 3 && last.number-rows[0].number == len(rows)-1
	byCar := map[uint64]idRow{}
	var kept []idRow
	for _, r := range slices.Backward(rows) {
		same, seen := byCar[r.car]
		otherCar := r.assigned && last.assigned && !seen && r.start.Sub(last.start).Abs() <= together
		sameStart := r.start.Equal(last.start) || seen && r.start.Equal(same.start)
		switch {
		case len(kept) >= maxCars, !sameStart && !otherCar:
			b.repeats[r.number] = repeat{error: fault.Causef("id %s comes again on %s, which is used", words.Quote(id), last.place).
				Curef("if one id can have several jobs, add the start's columns to bookings.columns.id")}
		case seen && (!eachIsACar || r.assigned):
			b.repeats[r.number] = repeat{
				fmt.Errorf("%s%s, which is used (id %s)", repeatsText, same.place, words.Quote(id)),
				true,
			}
		default:
			kept, byCar[r.car] = append(kept, r), r
		}
	}
	isMixed := slices.ContainsFunc(kept, func(r idRow) bool { return r.kind != last.kind })
	b.shared[id] = &sharedID{kept: len(kept), nextCar: 1, mixed: isMixed}
	mayBeEdit := func(r idRow) bool { return !r.assigned || r.status != last.status }
	if len(kept) == 1 || !slices.ContainsFunc(kept, mayBeEdit) {
		return
	}
	b.grouped.count++
	if first := kept[len(kept)-1]; b.grouped.count == 1 || first.number < b.firstGrouped {
		b.grouped.place, b.grouped.example, b.firstGrouped = first.place, "id "+words.Quote(id), first.number
	}
}
