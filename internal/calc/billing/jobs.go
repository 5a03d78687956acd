package billing

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// LooseID normalises a booking's id, so that it still matches after being retyped or passed through a spreadsheet.
// It drops case, spaces, punctuation and leading zeros.
func LooseID(id string) string { return strings.TrimLeft(fleet.Fold(fleet.BookingID(id)), "0") }

// bookingIndex finds the booking that an invoice line means.
type bookingIndex struct {
	// jobs has, by booking id, a job for each car and leg of the booking.
	jobs map[string][]fleet.Job
	// idsByLooseID lists the booking ids that share each LooseID.
	idsByLooseID map[string][]string
}

func indexBookings(jobs []fleet.Job) bookingIndex {
	index := bookingIndex{jobs: map[string][]fleet.Job{}, idsByLooseID: map[string][]string{}}
	for _, job := range jobs {
		id := fleet.BookingID(job.ID)
		if index.jobs[id] == nil {
			loose := LooseID(id)
			index.idsByLooseID[loose] = append(index.idsByLooseID[loose], id)
		}
		index.jobs[id] = append(index.jobs[id], job)
	}
	return index
}

// resolve returns the booking id for a job id as an invoice spells it.
func (index bookingIndex) resolve(jobID string) string {
	id := fleet.BookingID(jobID)
	similar := index.idsByLooseID[LooseID(id)]
	switch len(similar) {
	case 0:
		return LooseID(id) // so that a credit finds the charge for an unknown job, however each is spelled
	case 1:
		return similar[0]
	}
	return id // several bookings look alike, so only the exact spelling will do
}

// checkJobs checks the lines that bill a job, one booking at a time.
func (c *checker) checkJobs(lines []Line) {
	bookings := indexBookings(c.Jobs)
	linesByBooking := map[string][]Line{}
	for _, l := range lines {
		id := bookings.resolve(l.JobID)
		linesByBooking[id] = append(linesByBooking[id], l)
	}
	for id, bookingLines := range linesByBooking {
		charges, credits := withoutReversed(bookingLines)
		firstFinding := len(c.Findings)
		c.checkBooking(bookings.jobs[id], charges)
		applyCredits(c.Findings[firstFinding:], charges, credits)
	}
}

// checkBooking checks all the charges for one booking, which has a job for each of its cars. The fare and each kind of
// extra may be billed once for each car that was sent.
func (c *checker) checkBooking(jobs []fleet.Job, charges []Line) {
	served := slices.DeleteFunc(slices.Clone(jobs), func(j fleet.Job) bool { return j.Status != fleet.Active })
	if len(served) == 0 {
		c.rejectCharges(jobs, charges)
		return
	}
	job := served[0]
	c.sortByPrecedence(charges, job)
	hasFare := slices.ContainsFunc(charges, func(l Line) bool { return l.ChargeType == "" })

	carsBilled := map[string]int{} // by charge type
	lastValid := map[string]Line{} // by charge type
	for _, l := range charges {
		chargeType := fleet.Fold(l.ChargeType)
		carsLeft := len(served) - carsBilled[chargeType]
		if carsLeft <= 0 {
			c.addDuplicate(l, lastValid[chargeType], job)
			continue
		}
		cars := min(max(l.Vehicles, 1), carsLeft)
		carsBilled[chargeType] += cars
		lastValid[chargeType] = l

		overcharge := c.checkFare(l, job, cars)
		if !hasFare {
			extra := words.Quote(l.ChargeType)
			c.addUnchecked(l, "it is an extra, "+extra+", on a job with no fare, so its price was not checked")
		}
		c.checkDepartment(l, job, l.Billed-overcharge)
	}
}

// rejectCharges makes a finding of each charge for a booking that does not exist, or for which no car was sent.
func (c *checker) rejectCharges(jobs []fleet.Job, charges []Line) {
	for _, l := range charges {
		switch {
		case len(jobs) == 0:
			c.addFinding(l, UnknownJob, l.Billed, time.Time{}, "the bookings have no such job")
		case jobs[0].Status == fleet.Unserved:
			c.addFinding(l, CancelledJob, l.Billed, jobs[0].Start, "no car was sent for this job")
		default:
			c.addFinding(l, CancelledJob, l.Billed, jobs[0].Start, "this job was cancelled")
		}
	}
}

// sortByPrecedence puts first the charge that is valid if a job is billed twice: the one on the earlier invoice, then
// the one to the right department, and then the one on the earlier line.
func (c *checker) sortByPrecedence(charges []Line, job fleet.Job) {
	departmentRank := func(l Line) int {
		if c.isMisdirected(l, job) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(charges, func(a, b Line) int {
		return cmp.Or(byPosition(a, b), departmentRank(a)-departmentRank(b))
	})
}

func (c *checker) addDuplicate(l, original Line, job fleet.Job) {
	where := l.cite(original)
	if original.Department != "" {
		where += " to " + original.Department
	}
	c.addFinding(l, Duplicate, l.Billed, job.Start, "also billed %s", where)
}

// checkFare makes a finding if a line charges more than the agreed price for so many cars, and returns the excess.
func (c *checker) checkFare(l Line, job fleet.Job, cars int) (overcharge float64) {
	if l.ChargeType != "" {
		return 0 // an extra has no agreed price
	}
	pricePerCar, basis := c.agreedFare(l, job)
	agreed := pricePerCar * float64(cars)
	overcharge = l.Billed - agreed
	if pricePerCar == 0 || overcharge < roundingTolerance {
		return 0
	}
	if cars > 1 {
		basis += " and " + words.Count(cars, "car")
	}
	c.addFinding(l, WrongRate, overcharge, job.Start, "the agreed price for %s is %.2f", basis, agreed)
	return overcharge
}

// agreedFare returns the price of one car for a job, or 0 if none was agreed, and what that price is for. Where the
// job's type has no price, a line that gives a rate and hours is held to the hourly rate.
func (c *checker) agreedFare(l Line, job fleet.Job) (price float64, basis string) {
	jobType, isKnown := c.Types.Find(job.Type)
	for name, rate := range c.JobRates {
		if ratedType, _ := c.Types.Find(name); isKnown && ratedType.Name == jobType.Name {
			price = rate
		}
	}
	if price == 0 && l.Hours > 0 && l.Rate > 0 {
		return c.rateOn(l.fleetKind(), job.Start) * l.Hours, formatHours(l.Hours)
	}
	return price, jobType.Name
}

// checkDepartment makes a finding if a line is billed to the wrong department. Due is what the hotel owes for the line.
func (c *checker) checkDepartment(l Line, job fleet.Job, due float64) {
	switch {
	case c.isMisdirected(l, job):
		c.addFinding(l, WrongDepartment, due, job.Start, "this job belongs to %s", job.Department)
	case l.Department != "" && job.Department == "":
		c.addUnchecked(l, "the booking has no department to compare with"+hintMapDepartment)
	}
}

// isMisdirected reports whether a line is known to be billed to a department other than the job's.
func (c *checker) isMisdirected(l Line, job fleet.Job) bool {
	if l.Department == "" || job.Department == "" {
		return false
	}
	return c.canonicalDepartment(l.Department) != c.canonicalDepartment(job.Department)
}

// canonicalDepartment returns the hotel's name for a department, folded, given either that or the vendor's name.
func (c *checker) canonicalDepartment(name string) string {
	for ours, theirs := range c.Departments {
		if slices.ContainsFunc(theirs, func(alias string) bool { return fleet.Fold(alias) == fleet.Fold(name) }) {
			return fleet.Fold(ours)
		}
	}
	return fleet.Fold(name)
}
