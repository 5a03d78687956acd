package billing

import (
	"cmp"
	"slices"
	"time"
)

// goneReasons says what must have changed for a finding of each kind to go.
var goneReasons = map[string]string{
	Duplicate:       "the other charge is no longer kept, or the hotel's records have changed",
	UnknownJob:      "the bookings now have this job",
	CancelledJob:    "the bookings no longer show this job as cancelled",
	WrongDepartment: "the booking has changed, or the names of the departments have",
	WrongRate:       "the agreed price has changed, or the hotel's records have",
	AfterStandDown:  "the stand-down was undone, or the roster has changed",
	UnorderedHours:  "the roster or the order has changed, or an earlier invoice is no longer kept",
}

// CarryOver gives the disputes of a fresh check the marks of the old ones. A marked dispute that is no longer found is
// kept, with why as the reason. If why is blank, the usual reason for its kind is given.
func CarryOver(old, fresh []Dispute, why string, now time.Time) []Dispute {
	all, index := slices.Clone(fresh), map[string]int{}
	for i, d := range all {
		index[d.Key] = i
	}
	var noLongerFound []Dispute
	wasFound := map[string]bool{}
	for _, d := range old {
		wasFound[d.Key] = true
		if i, isFound := index[d.Key]; isFound {
			all[i].inherit(d.Marks)
		} else if d.Mark != "" {
			noLongerFound = append(noLongerFound, d)
		}
	}
	for _, d := range noLongerFound {
		// The same charge may now be wrong for another reason. What has come back must not be claimed again.
		successor := slices.IndexFunc(all, func(other Dispute) bool {
			return !wasFound[other.Key] && other.Mark == "" && other.isOfSameCharge(d)
		})
		if successor >= 0 && d.Recovered() > 0 {
			all[successor].inherit(d.Marks)
			continue
		}
		d.Entered = d.Recovered()
		d.Amount = 0
		d.Credited, d.CreditedOn = 0, ""
		d.Gone = cmp.Or(d.Gone, why, goneReasons[d.Kind])
		all = append(all, d)
	}
	for i := range all {
		all[i].reconcileReceipts(now)
	}
	slices.SortStableFunc(all, func(a, b Dispute) int { return a.Line.Line - b.Line.Line })
	return all
}

// inherit takes over the marks of an earlier dispute, unless d has its own. A waiver is not inherited if the amount
// has grown, because the hotel agreed to let only the smaller overcharge go.
func (d *Dispute) inherit(marks Marks) {
	if d.Mark != "" {
		return
	}
	hasGrown := marks.Mark == Waived && d.Whole() > marks.Claimed+roundingTolerance
	switch {
	case !hasGrown:
		d.Marks = marks
	case marks.Entered > 0:
		marks.Mark = Disputed
		d.Marks = marks
	}
}

// isOfSameCharge reports whether two disputes, perhaps of different kinds, are about the same money.
func (d Dispute) isOfSameCharge(other Dispute) bool {
	if d.Billed != other.Billed || (d.Kind == WrongDepartment) != (other.Kind == WrongDepartment) {
		return false
	}
	if d.JobID != "" {
		return d.subject() == other.subject()
	}
	return other.JobID == "" && d.When.Equal(other.When)
}

// Corrected returns an invoice's disputes as they stand once a correction has lowered some of them. Money that was
// entered as recovered is taken to be that reduction, so it does not also pay off what is left.
func Corrected(old, correction []Dispute) []Dispute {
	old = slices.Clone(old)
	for i, d := range old {
		j := slices.IndexFunc(correction, func(other Dispute) bool { return other.Key == d.Key })
		if j >= 0 {
			reduction := max(0, d.Whole()-correction[j].Whole())
			old[i].Entered = max(0, cents(d.Entered-reduction))
		}
	}
	return old
}
