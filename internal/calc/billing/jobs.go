package billing

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// LooseID is what is left of a booking's id after a clerk and a spreadsheet have had it: no case,
// spaces, punctuation or leading zeros.
func LooseID(id string) string { return strings.TrimLeft(fleet.Fold(fleet.BookingID(id)), "0") }

func (c *checker) checkJobs(lines []Line) {
	cars, spellings := map[string][]fleet.Job{}, map[string][]string{}
	for _, job := range c.Jobs {
		booking := fleet.BookingID(job.ID)
		if cars[booking] = append(cars[booking], job); len(cars[booking]) == 1 {
			spellings[LooseID(booking)] = append(spellings[LooseID(booking)], booking)
		}
	}
	byBooking := map[string][]Line{}
	for _, l := range lines {
		booking := fleet.BookingID(l.JobID)
		if near := spellings[LooseID(booking)]; cars[booking] == nil && len(near) == 1 {
			booking = near[0]
		} else if len(near) == 0 {
			booking = LooseID(booking) // so that a credit finds the charge for an unknown job
		}
		byBooking[booking] = append(byBooking[booking], l)
	}
	for booking, lines := range byBooking {
		charges, credits := withoutReversed(lines)
		first := len(c.Findings)
		c.checkBooking(cars[booking], charges)
		c.settle(first, charges, credits)
	}
}

// checkBooking checks all the charges for one booking, which has a job for each of its cars.
func (c *checker) checkBooking(jobs []fleet.Job, charges []Line) {
	served := slices.DeleteFunc(slices.Clone(jobs), func(j fleet.Job) bool { return j.Status != fleet.Active })
	if len(served) == 0 {
		for _, l := range charges {
			switch {
			case len(jobs) == 0:
				c.find(l, UnknownJob, l.Billed, time.Time{}, "the bookings have no such job")
			case jobs[0].Status == fleet.Unserved:
				c.find(l, CancelledJob, l.Billed, jobs[0].Start, "no car was sent for this job")
			default:
				c.find(l, CancelledJob, l.Billed, jobs[0].Start, "this job was cancelled")
			}
		}
		return
	}
	job := served[0]
	// Of a double charge, that on the earlier invoice stands, then that to the right department, and then the first.
	wrong := func(l Line) int {
		if c.misdirected(l, job) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(charges, func(a, b Line) int { return cmp.Or(byPosition(a, b), wrong(a)-wrong(b)) })
	hasFare := slices.ContainsFunc(charges, func(l Line) bool { return l.ChargeType == "" })
	billed, standing := map[string]int{}, map[string]Line{}
	for _, l := range charges {
		kind := fleet.Fold(l.ChargeType)
		if billed[kind] >= len(served) {
			other := standing[kind]
			to := strings.TrimSuffix(" to "+other.Department, " to ")
			c.find(l, Duplicate, l.Billed, job.Start, "also billed %s%s", l.cite(other), to)
			continue
		}
		cars := min(max(l.Vehicles, 1), len(served)-billed[kind])
		billed[kind], standing[kind] = billed[kind]+cars, l
		over := c.checkFare(l, job, cars)
		if !hasFare {
			c.skip(l, "it is an extra, "+words.Quote(l.ChargeType)+", on a job with no fare, so its price was not checked")
		}
		switch {
		case c.misdirected(l, job):
			c.find(l, WrongDepartment, l.Billed-over, job.Start, "this job belongs to %s", job.Department)
		case l.Department != "" && job.Department == "":
			c.skip(l, "the booking has no department to compare with (bookings.columns.department)")
		}
	}
}

// checkFare returns what a line charges above the agreed price for so many cars. A line that gives a
// rate and hours is held to the hourly rate, and an extra to nothing.
func (c *checker) checkFare(l Line, job fleet.Job, cars int) (over float64) {
	jobType, known := c.Types.Find(job.Type)
	var agreed float64
	for name, rate := range c.JobRates {
		if rated, _ := c.Types.Find(name); known && rated.Name == jobType.Name {
			agreed = rate
		}
	}
	basis := "for " + jobType.Name
	if hourly := c.rateOn(l.kind(), job.Start); agreed == 0 && l.Hours > 0 && l.Rate > 0 {
		agreed, basis = hourly*l.Hours, "for "+hours(l.Hours)
	}
	if cars > 1 {
		basis += " and " + words.Count(cars, "car")
	}
	if over = l.Billed - agreed*float64(cars); agreed == 0 || over < slack || l.ChargeType != "" {
		return 0
	}
	c.find(l, WrongRate, over, job.Start, "the agreed price %s is %.2f", basis, agreed*float64(cars))
	return over
}

func (c *checker) misdirected(l Line, job fleet.Job) bool {
	return l.Department != "" && job.Department != "" && c.department(l.Department) != c.department(job.Department)
}

func (c *checker) department(name string) string {
	for ours, theirs := range c.Departments {
		if slices.ContainsFunc(theirs, func(alias string) bool { return fleet.Fold(alias) == fleet.Fold(name) }) {
			return fleet.Fold(ours)
		}
	}
	return fleet.Fold(name)
}
