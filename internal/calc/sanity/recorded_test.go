package sanity_test

import (
	"flag"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// The checks have more combinations than tables can list. These tests damage a source at random, several times running,
// and notice when any verdict changes. They do not say that a verdict is right. If the change is meant, give it a case
// in one of the tables, and record the answers again with -update.

func TestDamagedBookingsGetTheirRecordedVerdicts(t *testing.T) {
	history := every(minutes(20), 6, 30)
	checkRecorded(t, "testdata/bookings.txt", 300, func(random dice) string {
		var text strings.Builder
		truth := history.with(spaced(99, 3, 0), ofType("Airport"))
		if random.below(2) == 0 {
			truth = truth.with(anyJob, noBookingTime, func(j *fleet.Job) { j.ID = "" })
		}
		h := newHotel(t, truth)
		export := truth
		for range 5 {
			export = damageJobs(random, pick(random, export, export, truth))
			v := h.judge(export)
			fmt.Fprintln(&text, v.Refusal, v.Changed, len(v.Jobs), len(v.Believed), v.Gone, v.Warnings,
				heldBy(v.Holds...))
			fmt.Fprintln(&text, v.Memory.Doubts(at(12)), v.Memory.Retained, v.Memory.Lengthened, v.Memory.Dips)
			fmt.Fprintf(&text, "%.3f\n", v.Memory.Churn)

			h.At = h.At.Add(pick(random, 0, 0, -time.Hour/2, 2*time.Hour))
			if random.below(5) == 0 {
				h.Memory.Settle()
			}
		}
		return text.String()
	})
}

func damageJobs(random dice, all jobs) jobs {
	some := spaced(pick(random, 2, 4, 5, 7, 30), pick(random, 1, 1, 1, 3), pick(random, 6.0, 10, 12, 13, 14, 17, 23))
	by := minutes(pick(random, -240, -15, 5, 15, 60, 300))
	switch random.below(9) {
	case 0, 1:
		return all.without(some)
	case 2:
		return all.with(some, movedBy(by))
	case 3:
		return all.with(some, movedBy(by), newKey)
	case 4:
		return all.with(some, lasting(minutes(pick(random, 30, 60, 75, 200))))
	case 5:
		return all.with(some, pick(random, cancelled, newKey, bookedAhead(0), ofType("Tour")))
	}
	return all
}

func TestDamagedRostersGetTheirRecordedVerdicts(t *testing.T) {
	checkRecorded(t, "testdata/rosters.txt", 80, func(random dice) string {
		var text strings.Builder
		truth := week(pick(random, 3, 12), pick(random, 2, 7))[4:12].plus(hired(5, 8, 1))
		o := newOffice(t, truth)
		o.TrustPast = random.below(4) == 0
		roster := truth
		for range 4 {
			roster = damageRows(random, pick(random, roster, roster, truth))
			v := o.judge(roster)
			fmt.Fprintln(&text, len(v.Shifts), v.Warnings, v.Memory.Doubts(o.now), v.Memory.Hours, v.Memory.Rises)

			o.now = o.now.Add(pick(random, 0, time.Hour, 5*time.Hour))
			switch random.below(6) {
			case 0:
				o.Memory.Settle()
			case 1:
				action := pick(random, fleet.Activate, fleet.StandDown)
				o.Memory.Expect([]fleet.Advice{{Action: action, Vehicles: 7, From: at(14), Until: at(40)}}, o.now)
			}
		}
		return text.String()
	})
}

func damageRows(random dice, all rows) rows {
	one := pick(random, all...)
	switch random.below(8) {
	case 0:
		return all.without(one)
	case 1, 2:
		return all.withCars(one.Start.Sub(midnight).Hours(), max(0, one.Count+pick(random, -7, -1, 2, 6, 7, 15)))
	case 3:
		return all.movedBy(pick(random, -2*time.Hour, time.Hour, 24*time.Hour))
	case 4:
		return all.plus(all[len(all)/2:]...)
	}
	start := pick(random, 9.0, 13, 46, 50, 63, 72, 86)
	return all.plus(row(pick(random, fleet.Kinds...), start, start+pick(random, 1.0, 3, 9),
		pick(random, 3, 6, 7, 14, 24, 90)))
}

var update = flag.Bool("update", false, "record the answers again")

// checkRecorded compares a short digest of each story and its answer with the one in a file, and shows the first
// that differs.
func checkRecorded(t *testing.T, path string, stories int, tell func(d dice) string) {
	texts, digests := make([]string, stories), make([]string, stories)
	for i := range stories {
		texts[i] = tell(dice{rand.NewPCG(uint64(i), 1)})
		digests[i] = fmt.Sprintf("%04x", uint16(crc32.ChecksumIEEE([]byte(texts[i]))))
	}
	if *update {
		var file strings.Builder
		for line := range slices.Chunk(digests, 20) {
			fmt.Fprintln(&file, strings.Join(line, " "))
		}
		Write(t, ".", path, file.String())
	}

	file, err := os.ReadFile(path)
	Must(t, err)
	recorded := strings.Fields(string(file))
	for i := range stories {
		if i >= len(recorded) || digests[i] != recorded[i] {
			t.Fatalf("story %d no longer has its recorded answer. It is now:\n%s", i, texts[i])
		}
	}
}

// dice makes the same choices on every run.
type dice struct{ source *rand.PCG }

func (d dice) below(n int) int { return int(d.source.Uint64() % uint64(n)) }

func pick[T any](d dice, choices ...T) T { return choices[d.below(len(choices))] }
