package billing

import (
	"math"
	"slices"

	"github.com/limobot/limobot/internal/fleet"
)

// applyCredits takes credits off findings, since the vendor has repaid that much. A credit that names an extra
// among the charges, such as waiting time, pays for that extra alone.
func applyCredits(findings []Finding, charges, credits []Line) {
	for _, credit := range credits {
		isSameExtra := func(l Line) bool {
			return l.ChargeType != "" && fleet.Fold(l.ChargeType) == fleet.Fold(credit.ChargeType)
		}
		isForAnExtra := slices.ContainsFunc(charges, isSameExtra)
		applyCredit(findings, credit, func(f Finding) bool { return !isForAnExtra || isSameExtra(f.Line) })
	}
}

// applyCredit takes a credit off the findings that isFor selects: first off money that the vendor owes, and only then
// off charges to the wrong department. A credit never pays for a finding on a later invoice.
func applyCredit(findings []Finding, credit Line, isFor func(Finding) bool) {
	left := -credit.Billed
	for _, misdirected := range []bool{false, true} {
		for i, f := range findings {
			if (f.Kind == WrongDepartment) == misdirected && f.Position <= credit.Position && isFor(f) {
				repaid := min(left, f.Amount)
				left -= repaid
				findings[i].Amount = cents(f.Amount - repaid)
			}
		}
	}
}

// withoutReversed drops each credit that exactly reverses a charge, together with that charge, and returns the
// remaining charges and credits. The lines must be in order of position.
func withoutReversed(lines []Line) (charges, credits []Line) {
	charges = slices.DeleteFunc(slices.Clone(lines), func(l Line) bool { return l.Billed <= 0 })
	for _, l := range lines {
		if !l.IsCredit() {
			continue
		}
		if i := lastReversedBy(l, charges); i >= 0 {
			charges = slices.Delete(charges, i, i+1)
		} else {
			credits = append(credits, l)
		}
	}
	return charges, credits
}

// lastReversedBy returns the index of the last charge that a credit exactly reverses, or -1.
func lastReversedBy(credit Line, charges []Line) int {
	for i, charge := range slices.Backward(charges) {
		isAlreadyBilled := charge.Position <= credit.Position
		isSameAmount := math.Abs(charge.Billed+credit.Billed) < roundingTolerance
		isSameDepartment := credit.Department == "" || fleet.Fold(credit.Department) == fleet.Fold(charge.Department)
		if isAlreadyBilled && isSameAmount && isSameDepartment {
			return i
		}
	}
	return -1
}

// applyPartialCredit takes a credit for some hours of a shift off the findings on the lines that billed those hours.
func (c *checker) applyPartialCredit(credit Line, lines []Line) {
	applyCredit(c.Findings, credit, func(f Finding) bool { return f.chargesForHoursOf(credit) })

	billedTheHours := func(l Line) bool { return l.chargesForHoursOf(credit) && l.Position <= credit.Position }
	if !slices.ContainsFunc(lines, billedTheHours) {
		c.addUnchecked(credit, "it is a credit for hours that no line here or on a kept invoice bills")
	}
}
