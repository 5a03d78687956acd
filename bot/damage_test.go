package bot_test

import (
	"flag"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

var damageSeeds = flag.Int("damage.seeds", 0, "damage the exports of this many more hotels of each kind, in every size")

// defect says where and how badly an export is damaged. It is the same in each hour that it lasts.
type defect struct {
	size  float64   // from 0 to 1
	place time.Time // in the report's hours
	began time.Time
	seed  uint64
}

// scale runs from low to high as the size grows, with as many small values as large.
func (f defect) scale(low, high float64) float64 { return low * math.Pow(high/low, f.size) }

func (f defect) hours(low, high float64) time.Duration {
	return time.Duration(f.scale(low, high) * float64(time.Hour)).Round(5 * time.Minute)
}

// hits picks a share of the rows, the same ones each time.
func (f defect) hits(row []string, share float64) bool {
	hash := fnv.New64()
	fmt.Fprint(hash, f.seed, row[idColumn])
	return rand.New(rand.NewPCG(hash.Sum64(), 0)).Float64() < share
}

func (f defect) shiftAt(e *exports, kind fleet.Kind) *fleet.Shift {
	return &e.shifts[slices.IndexFunc(e.shifts, func(s fleet.Shift) bool { return s.Fleet == kind && s.End.After(f.place) })]
}

var damages = []struct {
	name  string
	apply func(e *exports, f defect)
}{
	{"a page is skipped", func(e *exports, f defect) {
		first := slices.IndexFunc(e.rows, e.between(f.place, f.place.AddDate(1, 0, 0)))
		e.rows = slices.Delete(e.rows, first, min(len(e.rows), first+int(f.scale(2, 200))))
	}},
	{"some hours are missing", func(e *exports, f defect) { e.drop(e.between(f.place, f.place.Add(f.hours(0.25, 8)))) }},
	{"it ends early", func(e *exports, f defect) { e.drop(e.between(e.at.Add(f.hours(12, 1)), f.place.AddDate(1, 0, 0))) }},
	{"it starts late", func(e *exports, f defect) { e.drop(e.between(time.Time{}, f.began.Add(f.hours(0.5, 10)))) }},
	{"a type is missing", func(e *exports, f defect) {
		types := []string{"Malaysia Transfer", "Ferry Arrival", "Round Trip", "Airport Arrival", "Single Trip"}
		e.drop(func(row []string) bool { return row[typeColumn] == types[int(f.size*4.99)] })
	}},
	{"a department is missing", func(e *exports, f defect) {
		e.drop(func(row []string) bool { return row[departmentColumn] == "Casino" && f.hits(row, f.scale(0.1, 1)) })
	}},
	{"rows are lost at random", func(e *exports, f defect) {
		e.drop(func(row []string) bool {
			return f.hits(row,
				f.scale(0.02, 0.6))
		})
	}},
	{"all times are in another zone", func(e *exports, f defect) {
		for _, row := range e.rows {
			by := []time.Duration{-time.Hour, time.Hour, 150 * time.Minute, -8 * time.Hour, 24 * time.Hour}[int(f.size*4.99)]
			e.move(row, by)
			moveCell(&row[bookedColumn], by)
		}
	}},
	{"afternoon times lose their PM", func(e *exports, f defect) {
		for _, row := range e.rows {
			if e.startOf(row).Hour() > 12 && f.hits(row, f.scale(0.05, 1)) {
				e.move(row, -12*time.Hour)
			}
		}
	}},
	{"long types become short", func(e *exports, f defect) {
		for _, row := range e.rows {
			if f.hits(row, f.scale(0.1, 1)) {
				row[typeColumn] = "Single Trip"
			}
		}
	}},
	{"booking times are late or blank", func(e *exports, f defect) {
		for _, row := range e.rows {
			if moveCell(&row[bookedColumn], f.hours(2, 48)); f.seed%2 == 0 {
				row[bookedColumn] = ""
			}
		}
	}},
	{"it is an old copy", func(e *exports, f defect) {
		made := f.began.Add(-f.hours(0.5, 24)).Format("2006-01-02 15:04")
		e.drop(func(row []string) bool { return row[bookedColumn] > made })
	}},
	{"one department's new bookings stop coming", func(e *exports, f defect) {
		stopped := f.began.Add(-f.hours(0.1, 3)).Format("2006-01-02 15:04")
		e.drop(func(row []string) bool { return row[departmentColumn] == "Casino" && row[bookedColumn] > stopped })
	}},
	{"every job is cancelled", func(e *exports, _ defect) {
		for _, row := range e.rows {
			row[statusColumn] = "Cancelled"
		}
	}},
	{"the clock is some minutes out", func(e *exports, f defect) {
		for _, row := range e.rows {
			e.move(row, -f.hours(0.08, 0.5))
		}
	}},
	{"the roster is pasted twice", func(e *exports, f defect) {
		e.shifts = append(e.shifts, fleet.Touching(e.shifts, f.place, f.place.Add(f.hours(1, 72)))...)
	}},
	{"hired cars are mistyped", func(e *exports, f defect) {
		s := f.shiftAt(e, fleet.Disposal)
		s.Count = int(float64(s.Count) * f.scale(1.2, 10))
	}},
	{"base cars are mistyped", func(e *exports, f defect) {
		s := f.shiftAt(e, fleet.Base)
		s.Count = int(float64(s.Count) * f.scale(1.5, 10))
	}},
	{"a shift ends too late", func(e *exports, f defect) {
		s := f.shiftAt(e, fleet.Disposal)
		s.End = s.End.Add(f.hours(1, 24))
	}},
	{"the roster is moved", func(e *exports, f defect) {
		for i, s := range e.shifts {
			by := []time.Duration{-time.Hour, 3 * time.Hour, -8 * time.Hour, 24 * time.Hour, -24 * time.Hour}[int(f.size*4.99)]
			e.shifts[i].Start, e.shifts[i].End = s.Start.Add(by), s.End.Add(by)
		}
	}},
}

// stranded describes an hour that a damaged run leaves over a car short, where the whole data would not.
func stranded(whole, damaged *report.Status) string {
	for _, h := range whole.Hours {
		left, wouldBeLeft := h.Supply-released(damaged, h), h.Supply-released(whole, h)
		if left < h.Need-1 && left < wouldBeLeft {
			return fmt.Sprintf("%s is left with %d cars for a need of %d", h.Start.Format("15:04"), left, h.Need)
		}
	}
	return ""
}

func TestNoDamagedExportSendsNeededCarsHome(t *testing.T) {
	Slow(t)
	for i, kind := range []hotelKind{{60, true, true}, {60, false, false}, {2000, true, true}, {2000, false, false}} {
		for seed := range uint64(1 + *damageSeeds) {
			t.Run(fmt.Sprint(kind, ", seed ", seed), func(t *testing.T) {
				t.Parallel()
				sizes, isTried := 3, func(int, int) bool { return true }
				if *damageSeeds == 0 { // the two hotels of one size share the work
					isTried = func(damage, size int) bool { return (damage+size)%2 == i%2 }
				}
				if kind.jobsADay > 1000 && *damageSeeds == 0 {
					sizes = 1 // its runs are slow
				}
				tryDamages(t, newHotel(t, kind, 1, seed+1), sizes, isTried, rand.New(rand.NewPCG(seed, uint64(i))))
			})
		}
	}
}

// tryDamages damages the exports in each way for one hour or for three, and then mends them.
func tryDamages(t *testing.T, h *hotel, sizes int, isTried func(damage, size int) bool, random *rand.Rand) {
	const longest = 3
	h.start = h.start.Add(time.Duration(random.IntN(12)) * time.Hour)
	h.report(h.whole(-1))
	h.report(h.whole(0))
	restore := h.snapshot()
	whole := map[int]*report.Status{}
	for hour := 1; hour <= longest+1; hour++ {
		if whole[hour] = h.report(h.whole(hour)); whole[hour].Stale || !standsDown(whole[hour]) {
			t.Fatalf("the whole data gives %q", whole[hour].Verdict)
		}
	}
	for number, damage := range damages {
		for step := range sizes {
			f := defect{size: (float64(step) + random.Float64()) / float64(sizes), place: h.hour(2 + random.IntN(9)),
				began: h.hour(0), seed: random.Uint64()}
			lasts := []int{1, longest}[random.IntN(2)]
			if !isTried(number, step) {
				continue
			}
			restore()
			doubted := false
			for hour := 1; hour <= lasts; hour++ {
				e := h.whole(hour)
				damage.apply(&e, f)
				damaged := h.report(e)
				doubted = doubted || len(damaged.Doubts) > 0
				if harm := stranded(whole[hour], damaged); harm != "" {
					t.Errorf("%s, size %.2f, hour %d: %s", damage.name, f.size, hour, harm)
				}
			}
			mended := h.report(h.whole(lasts + 1))
			if harm := stranded(whole[lasts+1], mended); doubted && mended.Stale || harm != "" {
				t.Errorf("%s, size %.2f, mended after %d h: %s %v", damage.name, f.size, lasts, harm, mended.Failures)
			}
		}
	}
}
