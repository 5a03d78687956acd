package billing

import (
	"crypto/sha256"
	"fmt"
	"slices"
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
	result := Check(lines, earlier, records, terms)
	if len(laterCredits) == 0 {
		return result, disputesOf(result, keys)
	}
	before := disputesOf(result, keys)
	result = Check(lines, related, records, terms)
	return result, withCredits(before, disputesOf(result, keys), laterCredits)
}

// lineKeys gives each charge a key that does not depend on its file or row: its subject, and its number among the
// charges for that subject.
func lineKeys(lines []Line) map[lineID]string {
	keys, seen := map[lineID]string{}, map[string]int{}
	for _, l := range lines {
		subject := l.subject()
		if l.Billed > 0 {
			seen[subject]++
			keys[l.id()] = fmt.Sprint(subject, " ", seen[subject])
		}
	}
	return keys
}

// disputesOf makes an unmarked dispute of each finding.
func disputesOf(r Result, keys map[lineID]string) []Dispute {
	var disputes []Dispute
	for _, f := range r.Findings {
		key := sha256.Sum256([]byte(keys[f.id()] + " " + f.Kind))
		disputes = append(disputes, Dispute{Finding: f, Key: fmt.Sprintf("%.8x", key)})
	}
	return disputes
}

// withCredits compares the disputes found without later invoices (before) and with them (after). Only credits can make
// the difference, so it is recorded as Credited. A dispute that was credited in full is kept, with an Amount of 0.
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

// creditedOn names the file of the last credit that can be for a charge.
func creditedOn(charge Line, credits []Line) string {
	for _, credit := range slices.Backward(credits) {
		isForJob := charge.JobID != "" && credit.JobID != "" && LooseID(credit.JobID) == LooseID(charge.JobID)
		isForShift := charge.ForShift() && credit.Start.Equal(charge.Start)
		isForPartOfShift := credit.ForShift() && charge.chargesForHoursOf(credit)
		if isForJob || isForShift || isForPartOfShift {
			return credit.File
		}
	}
	return "a later invoice"
}
