package billing

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"
)

// Review checks the lines of one kept invoice beside the related lines of the others. Unlike the result's findings,
// its disputes include those that a later invoice has credited.
func Review(lines, related []Line, records Records, terms Terms) (Result, []Dispute) {
	var earlier, laterCredits []Line
	for _, l := range related {
		if l.Position < lines[0].Position {
			earlier = append(earlier, l)
		} else if l.IsCredit() {
			laterCredits = append(laterCredits, l)
		}
	}
	keys := lineKeys(lines)
	result := CheckAmong(lines, earlier, records, terms)
	if len(laterCredits) == 0 {
		return result, disputesOf(result, keys)
	}
	before := disputesOf(result, keys)
	result = CheckAmong(lines, related, records, terms)
	return result, withCredits(before, disputesOf(result, keys), laterCredits)
}

// lineKeys names each line by what it bills, and by how many lines before it bill the same.
func lineKeys(lines []Line) map[place]string {
	keys, seen := map[place]string{}, map[string]int{}
	for _, l := range lines {
		subject := l.subject()
		if l.Billed > 0 {
			seen[subject]++
			keys[l.place()] = fmt.Sprint(subject, " ", seen[subject])
		}
	}
	return keys
}

func disputesOf(r Result, keys map[place]string) []Dispute {
	var disputes []Dispute
	for _, f := range r.Findings {
		key := sha256.Sum256([]byte(keys[f.place()] + " " + f.Kind))
		if f.Amount > 0 {
			disputes = append(disputes, Dispute{Finding: f, Key: fmt.Sprintf("%.8x", key)})
		}
	}
	return disputes
}

// withCredits takes what is found before and after the later invoices. Only their credits can make the difference.
func withCredits(before, after []Dispute, credits []Line) []Dispute {
	// A credit may turn one finding into a smaller one of another kind, so it is worked out for the line.
	type account struct {
		line          int
		isMisdirected bool
	}
	accountOf := func(d Dispute) account { return account{d.Line.Line, d.Kind == WrongDepartment} }
	repaid, index := map[account]float64{}, map[string]int{}
	for _, d := range before {
		repaid[accountOf(d)] += d.Amount
	}
	for i, d := range after {
		repaid[accountOf(d)] -= d.Amount
		index[d.Key] = i
	}
	for _, d := range before {
		i, isStillFound := index[d.Key]
		if !isStillFound {
			i = len(after)
			after = append(after, d)
			after[i].Amount = 0
		}
		credited := cents(min(d.Amount-after[i].Amount, repaid[accountOf(d)]))
		if credited > 0 {
			repaid[accountOf(d)] -= credited
			after[i].Credited, after[i].CreditedOn = credited, creditedOn(d.Line, credits)
		}
	}
	return slices.DeleteFunc(after, Dispute.IsVoid)
}

func creditedOn(charge Line, credits []Line) string {
	for _, credit := range slices.Backward(credits) {
		isForJob := charge.JobID != "" && credit.JobID != "" && LooseID(credit.JobID) == LooseID(charge.JobID)
		if isForJob || charge.ForShift() && credit.Start.Equal(charge.Start) || credit.ForShift() && charge.holds(credit) {
			return credit.File
		}
	}
	return "a later invoice"
}

// goneBecause says what must have changed for a finding of each kind to go.
var goneBecause = map[string]string{
	Duplicate:       "the other charge is no longer kept, or the hotel's records have changed",
	UnknownJob:      "the bookings now have this job",
	CancelledJob:    "the bookings no longer show this job as cancelled",
	WrongDepartment: "the booking has changed, or the names of the departments have",
	WrongRate:       "the agreed price has changed, or the hotel's records have",
	AfterStandDown:  "the stand-down was undone, or the roster has changed",
	UnorderedHours:  "the roster or the order has changed, or an earlier invoice is no longer kept",
}

// CarryOver gives fresh disputes the marks of the old. One that is marked and no longer found stays, with the reason,
// which is why unless that is blank.
func CarryOver(old, fresh []Dispute, why string, now time.Time) []Dispute {
	all, index := slices.Clone(fresh), map[string]int{}
	for i, d := range all {
		index[d.Key] = i
	}
	var lost []Dispute
	wasFound := map[string]bool{}
	for _, d := range old {
		wasFound[d.Key] = true
		if i, isFound := index[d.Key]; isFound {
			all[i].inherit(d.Marks)
		} else if d.Mark != "" {
			lost = append(lost, d)
		}
	}
	for _, d := range lost {
		// The same charge may now be wrong for another reason. What has come back must not be claimed again.
		heir := slices.IndexFunc(all, func(other Dispute) bool {
			return !wasFound[other.Key] && other.Mark == "" && other.isOfSameCharge(d)
		})
		if heir >= 0 && d.Recovered() > 0 {
			all[heir].inherit(d.Marks)
			continue
		}
		d.Entered = d.Recovered()
		d.Amount, d.Credited, d.CreditedOn = 0, 0, ""
		d.Gone = cmp.Or(d.Gone, why, goneBecause[d.Kind])
		all = append(all, d)
	}
	for i := range all {
		all[i].dateReceipts(now)
	}
	slices.SortStableFunc(all, func(a, b Dispute) int { return a.Line.Line - b.Line.Line })
	return all
}

// inherit takes marks over, unless it has its own. To let a small overcharge go is not to let a larger one go.
func (d *Dispute) inherit(marks Marks) {
	if d.Mark != "" {
		return
	}
	hasGrown := marks.Mark == Waived && d.Whole() > marks.Claimed+slack
	switch {
	case !hasGrown:
		d.Marks = marks
	case marks.Entered > 0:
		marks.Mark = Disputed
		d.Marks = marks
	}
}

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
