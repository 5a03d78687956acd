package billing

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
)

// subject names the job or shift that a line bills, however its file spells it. It uses wall-clock times, so that
// subjects stay the same if a site's history is moved to another time zone.
func (l Line) subject() string {
	const layout = "2006-01-02T15:04"
	switch {
	case l.JobID != "":
		return "job " + LooseID(l.JobID) + " " + fleet.Fold(l.ChargeType)
	case l.ForShift():
		return fmt.Sprintf("shift %s %s %s", l.fleetKind(), l.Start.Format(layout), l.End.Format(layout))
	}
	return "other"
}

// Fingerprint is the same for one invoice under any name, in any format, and with its rows in any order.
func Fingerprint(lines []Line) string {
	var rows []string
	for _, number := range Numbers(lines) {
		rows = append(rows, looseNumber(number))
	}
	for _, l := range lines {
		rows = append(rows, fmt.Sprintf("%q %q %d %.2f", l.subject(), fleet.Fold(l.Department), l.Vehicles, l.Billed))
	}
	slices.Sort(rows)
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(rows, "\n"))))
}

// Numbers returns the invoice numbers that some lines give, each once.
func Numbers(lines []Line) []string {
	var numbers []string
	seen := map[string]bool{}
	for _, l := range lines {
		if l.Invoice != "" && !seen[looseNumber(l.Invoice)] {
			seen[looseNumber(l.Invoice)] = true
			numbers = append(numbers, l.Invoice)
		}
	}
	return numbers
}

func looseNumber(number string) string { return strings.TrimLeft(fleet.Fold(number), "0") }

// PossibleOriginal names a kept invoice that another invoice resembles, and so may be a correction of.
type PossibleOriginal struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	Why  string `json:"why"`
}

// Reissues returns the earlier invoices that lines may be a correction of. Related holds the kept lines that bill the
// same jobs and shifts.
func Reissues(lines []Line, earlier []Invoice, related []Line) []PossibleOriginal {
	if !slices.ContainsFunc(lines, func(l Line) bool { return l.Billed > 0 }) {
		return nil // a credit note may well bear the number of its invoice
	}
	sharedByPosition := countSharedCharges(lines, related)
	numbers := map[string]bool{}
	for _, number := range Numbers(lines) {
		numbers[looseNumber(number)] = true
	}

	var found []PossibleOriginal
	for _, other := range earlier {
		shared := sharedByPosition[other.Position]
		isMostOfBoth := 2*shared > max(len(lines), other.Lines)
		isMostOfShorter := shared >= minSharedLines && 2*shared > min(len(lines), other.Lines)
		sameNumber := slices.IndexFunc(other.Numbers, func(number string) bool { return numbers[looseNumber(number)] })

		var why string
		switch {
		case sameNumber >= 0:
			why = "both have the invoice number " + other.Numbers[sameNumber]
		case isMostOfBoth || isMostOfShorter:
			why = fmt.Sprintf("both bill the same jobs or shifts on %d of its %d lines", shared, len(lines))
		default:
			continue
		}
		found = append(found, PossibleOriginal{ID: other.ID, Name: other.Name, Why: why})
	}
	return found
}

// minSharedLines keeps a very short invoice from resembling a long one because of a duplicate or two.
const minSharedLines = 3

// countSharedCharges counts, by the position of each related invoice, its charges that lines charge for again.
func countSharedCharges(lines, related []Line) map[int64]int {
	netCharges := map[string]int{} // by subject
	for _, l := range lines {
		switch {
		case l.Billed > 0:
			netCharges[l.subject()]++
		case l.IsCredit():
			netCharges[l.subject()]-- // to credit and bill again is the proper way to correct
		}
	}

	type invoiceSubject struct {
		position int64
		subject  string
	}
	paired := map[invoiceSubject]int{}
	shared := map[int64]int{}
	for _, l := range related {
		key := invoiceSubject{l.Position, l.subject()}
		if l.Billed > 0 && paired[key] < netCharges[key.subject] {
			paired[key]++
			shared[l.Position]++
		}
	}
	return shared
}
