package bot_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

const (
	bookingsInDoubt = "duty: ALERT: The bookings are in doubt"
	bookingsSettled = "duty: Recovered: The bookings are no longer in doubt"
)

var usualHotel = hotelKind{jobsADay: 296, hasIDs: true, hasBookedAt: true}

func booked(status *report.Status) (jobs int) {
	for _, h := range status.Hours {
		jobs += h.Booked
	}
	return jobs
}

// withHole returns an hour's exports without the jobs of 17:00 to 20:00 on the first day.
func (h *hotel) withHole(hour int) exports {
	e := h.whole(hour)
	e.drop(e.between(h.hour(7), h.hour(10)))
	return e
}

func (h *hotel) desk() decisions.Desk {
	db, err := store.Open(h.t.Context(), h.config.DataDir, h.config.Zone())
	Must(h.t, err)
	h.t.Cleanup(func() { _ = db.Close() })
	return decisions.Desk{Config: h.config, Store: db, Who: "duty", Now: h.start}
}

func (h *hotel) settle(source string) {
	_, err := h.desk().Settle(h.t.Context(), source)
	Must(h.t, err)
}

func TestADoubtIsToldOnceAndEndsWithItsHours(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	trusted := h.send(h.whole(0))
	first := h.send(h.withHole(0))
	Equal(t, "mail", h.arrived(), mail(fresh, bookingsInDoubt, stale))
	Equal(t, "the jobs that the advice goes by", booked(first), booked(trusted))
	Contains(t, h.post.Messages()[1].Text, "known jobs from Tue 31 Mar 17:", "have vanished", "limobot settle bookings")
	Contains(t, h.post.Messages()[2].Text, "Data in doubt: keep all cars", "have vanished")
	for _, hour := range []int{1, 5, 9} {
		Equal(t, "the same damage is believed", standsDown(h.send(h.withHole(hour))), false)
		Equal(t, "mail", h.arrived(), mail(stale))
	}
	for hour := 16; hour < 18; hour++ {
		after := h.send(h.withHole(hour))
		Equal(t, "stale", after.Stale, false)
		Equal(t, "warnings", after.Warnings, nil)
	}
	Equal(t, "mail", h.arrived(), mail(bookingsSettled, fresh, fresh))
	Equal(t, "jobs removed from history", h.number("SELECT count(removed_at) FROM jobs"), 0)
}

func TestAPersonSettlesOnlyWhatWasInDoubt(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	trusted := h.report(h.whole(0))
	h.report(h.withHole(0))
	h.settle("bookings")
	restore := h.snapshot()
	settled := h.report(h.withHole(0))
	Equal(t, "stale, and fewer jobs", []bool{settled.Stale, booked(settled) < booked(trusted)-20}, []bool{false, true})
	Equal(t, "stale an hour later", h.report(h.withHole(1)).Stale, false)

	restore()
	worse := h.withHole(0)
	worse.drop(worse.between(h.hour(2), h.hour(5)))
	Contains(t, h.report(worse).Doubts, "from Tue 31 Mar 12:")
}

func TestCancelledJobsAndAFewVanishedOnesAreBelieved(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	trusted, e := h.report(h.whole(0)), h.whole(0)
	for _, row := range e.rows {
		if e.between(h.hour(4), h.hour(10))(row) {
			row[statusColumn] = "Cancelled"
		}
	}
	first := slices.IndexFunc(e.rows, e.between(h.hour(1), h.hour(2)))
	e.rows = slices.Delete(e.rows, first, first+3)
	after := h.report(e)
	Equal(t, "stale", after.Stale, false)
	Equal(t, "warnings", after.Warnings, nil)
	Equal(t, "doubts", after.Doubts, nil)
	Equal(t, "fewer jobs", booked(after) < booked(trusted)/2, true)
	Equal(t, "jobs removed from history", h.number("SELECT count(removed_at) FROM jobs"), 3)
}

func TestADoubtAboutLaterDaysWaitsToCallAnyone(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	h.send(h.whole(0))
	damaged := func(hour int) exports {
		e := h.whole(hour)
		e.drop(e.between(h.hour(26), h.hour(34)))
		return e
	}
	early := h.send(damaged(1))
	Equal(t, "mail", h.arrived(), mail(fresh, fresh))
	Equal(t, "stands down", standsDown(early), true)
	Contains(t, h.post.Messages()[1].Text, "! In doubt: ", "Wed 1 Apr 12:")
	h.send(damaged(16))
	Equal(t, "mail", h.arrived(), mail(bookingsInDoubt, stale))
}

func TestAMovedExportIsNotStoredUntilItIsAccepted(t *testing.T) {
	Slow(t)
	for _, kind := range []hotelKind{usualHotel, {jobsADay: 296}} {
		h := newHotel(t, kind, 1, 1)
		h.report(h.whole(0))
		const history = "SELECT count(*) || ' ' || sum(start) FROM jobs WHERE removed_at IS NULL"
		before, moved := h.sql(history), h.whole(1)
		for _, row := range moved.rows {
			moved.move(row, -time.Hour)
			moveCell(&row[bookedColumn], -time.Hour)
		}
		Contains(t, h.report(moved).Failures, "time zone")
		Equal(t, "history", h.sql(history), before)
		h.settle("bookings")
		Equal(t, "failures once it is accepted", h.report(moved).Failures, nil)
		Equal(t, "history is as it was", h.sql(history) == before, false)
	}
}

func TestARosterJumpKeepsTheTrustedCarsUntilItIsSettled(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	trusted := h.send(h.whole(0))
	mistyped := func(hour int) exports {
		e := h.whole(hour)
		defect{place: h.hour(6)}.shiftAt(&e, fleet.Disposal).Count *= 10
		defect{place: h.hour(9)}.shiftAt(&e, fleet.Disposal).Count -= 5
		return e
	}
	first := h.send(mistyped(0))
	Equal(t, "the jump, and the cut beside it", []int{first.Hours[6].Supply, first.Hours[9].Supply},
		[]int{trusted.Hours[6].Supply, trusted.Hours[9].Supply - 5})
	Contains(t, first.Doubts, fmt.Sprintf("gives %d hired cars on Tue 31 Mar 15:00, where there were %d",
		10*trusted.Hours[6].Disposal, trusted.Hours[6].Disposal))
	h.send(mistyped(1))
	_, err := bot.Import(t.Context(), h.config, bot.ImportOptions{Roster: true})
	Must(t, err)
	h.send(mistyped(2))
	h.settle("roster")
	settled := h.send(mistyped(3))
	Equal(t, "hired cars, and those held", []int{settled.Hours[3].Disposal, settled.Hours[3].Held},
		[]int{10 * trusted.Hours[6].Disposal, 0})
	Equal(t, "mail", h.arrived(), mail(fresh, "duty: ALERT: The roster is in doubt", stale, stale, stale,
		"duty: Recovered: The roster is no longer in doubt", fresh))
}

func TestARosterThatFollowsAdviceIsBelieved(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	h.shifts = slices.DeleteFunc(h.shifts,
		func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal && s.Overlaps(h.hour(5), h.hour(11)) })
	for _, a := range h.report(h.whole(0)).Advice {
		if a.Action == fleet.Activate {
			h.shifts = append(h.shifts, fleet.Shift{Fleet: fleet.Disposal, Start: a.From, End: a.Until, Count: a.Vehicles})
		}
	}
	after := h.report(h.whole(0))
	Equal(t, "over 20 cars were added", after.Hours[8].Disposal > 20, true)
	Equal(t, "doubts", after.Doubts, nil)
	Equal(t, "cars held", after.HeldBack, nil)
}

func TestAFarLargerFleetOnANewDayIsInDoubt(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 2, 1)
	h.report(h.whole(13))
	e := h.whole(14) // the export gains a day at midnight
	e.shifts[len(e.shifts)-1].Count *= 10
	Contains(t, h.report(e).Warnings, "far more than on its other days")
	e.at = h.hour(15)
	Contains(t, h.report(e).Warnings, "far more than on its other days")
	Equal(t, "doubts once it is corrected", h.report(h.whole(16)).Doubts, nil)
}

func TestAFirstRosterIsNotMeasuredAgainstDaysThatOnlyTheConfigFills(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	h.config.Fleet.BaseVehicles = 7
	Equal(t, "doubts", h.report(h.whole(0)).Doubts, nil)
}

func TestADryRunForAnotherTimeStoresNothingAtALiveSite(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	h.report(h.whole(0))
	h.sql("UPDATE source_memory SET memory = json_set(memory, '$.live', json('true')) RETURNING 0")
	const stored = "SELECT (SELECT count(*) FROM jobs) || (SELECT sum(count) FROM shifts) || (SELECT group_concat(memory) FROM source_memory)"
	before, e := h.sql(stored), h.withHole(4)
	defect{place: h.hour(6)}.shiftAt(&e, fleet.Disposal).Count = 1
	status := h.report(e)
	Equal(t, "stale", status.Stale, true)
	Equal(t, "hired cars at 16:00", status.Hours[2].Disposal, 1)
	Equal(t, "what is stored", h.sql(stored), before)
}

func TestAChangedTimeZoneIsToldAndCanBeConverted(t *testing.T) {
	Slow(t)
	for _, kind := range []hotelKind{usualHotel, {jobsADay: 296, hasBookedAt: true}} {
		right, h := newHotel(t, kind, 1, 1), newHotel(t, kind, 1, 1)
		right.report(right.whole(0))
		h.report(h.whole(0))
		Must(t, h.config.Site.Timezone.UnmarshalText([]byte("Asia/Kolkata")))
		e := h.whole(1)
		e.at = Time(t, "Asia/Kolkata", "2026-03-31 11:00")
		changed := h.send(e)
		Contains(t, changed.Failures, "time zone", "Asia/Singapore", "limobot settle zone")
		Equal(t, "advice", changed.Advice, nil)
		Equal(t, "mail", h.arrived(), mail("duty: ALERT: The site's time zone has changed", stale))
		_, err := bot.Import(t.Context(), h.config, bot.ImportOptions{})
		Contains(t, err, "limobot settle zone")

		_, err = h.desk().SettleZone(t.Context(), false)
		Must(t, err)
		want, got := right.report(right.whole(1)), h.report(e)
		for i, hour := range got.Hours {
			hour.Start = want.Hours[i].Start
			Equal(t, "an hour after the conversion", hour, want.Hours[i])
		}
		const jobs = "SELECT count(*) FROM jobs"
		Equal(t, "failures", got.Failures, nil)
		Equal(t, "jobs", h.sql(jobs), right.sql(jobs))
	}
}

// Each day a controller adds or takes off a few cars, and a tenth of the jobs are deleted or retimed
// at some moment between their booking and their start.
func TestAMonthOfUsualChangesRaisesAtMostTwoAlerts(t *testing.T) {
	Slow(t)
	t.Parallel()
	// A month takes minutes, so without the flag it is ten days, which may have one alert.
	kinds, days, mostAlerts := []hotelKind{usualHotel}, 10, 1
	if *damageSeeds > 0 {
		days, mostAlerts = 30, 2
		kinds = append(kinds, hotelKind{60, false, false}, hotelKind{2000, true, true}, hotelKind{2000, false, false})
	}
	for i, kind := range kinds {
		t.Run(kind.String(), func(t *testing.T) {
			t.Parallel()
			h, random := newHotel(t, kind, days, 2), rand.New(rand.NewPCG(uint64(i), 1))
			h.config.Forecast.Model = "pickup"
			edits := plannedEdits(h.jobs, random)
			alerts, wasStale, holding := 0, false, 0
			for hour := range 24 * days {
				h.jobs = edited(h.jobs, edits, h.hour(hour))
				if hour%24 == 1 {
					e := exports{shifts: h.shifts}
					defect{place: h.hour(hour + 2 + random.IntN(30))}.shiftAt(&e, fleet.Disposal).Count += random.IntN(9) - 3
				}
				status := h.report(h.whole(hour))
				if status.Stale && !wasStale {
					alerts++
					t.Log(status.At, status.Failures)
				}
				if wasStale = status.Stale; strings.Contains(fmt.Sprint(status.HeldBack), "vanished") {
					holding++
				}
			}
			t.Logf("%d alerts, and %d reports that hold cars for vanished jobs", alerts, holding)
			Equal(t, "too many alerts", alerts > mostAlerts, false)
		})
	}
}

// jobEdit retimes a job at some moment, or deletes it if by is 0.
type jobEdit struct {
	at time.Time
	by time.Duration
}

func plannedEdits(jobs []fleet.Job, random *rand.Rand) map[string]jobEdit {
	edits := map[string]jobEdit{}
	for _, job := range jobs {
		if random.IntN(10) == 0 {
			at := job.BookedAt.Add(time.Duration(random.Float64() * float64(job.Start.Sub(job.BookedAt))))
			edits[job.ID] = jobEdit{at: at, by: time.Duration(random.IntN(2)*(random.IntN(16)-4)) * 20 * time.Minute}
		}
	}
	return edits
}

// edited makes the edits that are due by a time.
func edited(jobs []fleet.Job, edits map[string]jobEdit, now time.Time) []fleet.Job {
	kept := jobs[:0]
	for _, job := range jobs {
		if edit, planned := edits[job.ID]; planned && !edit.at.After(now) {
			if delete(edits, job.ID); edit.by == 0 {
				continue
			}
			job.Start, job.End = job.Start.Add(edit.by), time.Time{}
		}
		kept = append(kept, job)
	}
	slices.SortStableFunc(kept, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
	return kept
}
