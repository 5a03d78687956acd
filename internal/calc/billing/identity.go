package billing

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// subject names what a line bills, however its file spells it. Times are as on the clock, so that a history
// which is moved to another zone keeps its subjects.
func (l Line) subject() string {
	const layout = "2006-01-02T15:04"
	switch {
	case l.JobID != "":
		return "job " + LooseID(l.JobID) + " " + fleet.Fold(l.ChargeType)
	case l.ForShift():
		return fmt.Sprintf("shift %s %s %s", l.kind(), l.Start.Format(layout), l.End.Format(layout))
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

// ShiftSpan returns the first start and the last end of the shifts that some lines bill. With none, both are zero.
func ShiftSpan(lines []Line) (from, to time.Time) {
	for _, l := range lines {
		if !l.ForShift() {
			continue
		}
		if from.IsZero() || l.Start.Before(from) {
			from = l.Start
		}
		if l.End.After(to) {
			to = l.End
		}
	}
	return from, to
}

// ForJobs returns the lines that bill a job.
func ForJobs(lines []Line) []Line {
	return slices.DeleteFunc(slices.Clone(lines), func(l Line) bool { return l.JobID == "" })
}

// IsCredit reports whether the line pays something back.
func (l Line) IsCredit() bool { return l.Billed < 0 }

// Likeness is a kept invoice of which another may be a corrected issue.
type Likeness struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	Why  string `json:"why"`
}

// Reissues returns those of the earlier invoices that lines may be a corrected issue of. Related holds the kept
// lines for the same jobs and shifts.
func Reissues(lines []Line, earlier []Invoice, related []Line) []Likeness {
	charged, charges := map[string]int{}, 0
	for _, l := range lines {
		if l.Billed > 0 {
			charged[l.subject()]++
			charges++
		}
	}
	if charges == 0 {
		return nil // a credit note may well bear the number of its invoice
	}
	for _, l := range lines {
		if l.IsCredit() {
			charged[l.subject()]-- // to credit and bill again is the proper way to correct
		}
	}
	type use struct {
		position int64
		subject  string
	}
	used, shared := map[use]int{}, map[int64]int{}
	for _, l := range related {
		u := use{l.Position, l.subject()}
		if l.Billed > 0 && used[u] < charged[u.subject] {
			used[u]++
			shared[l.Position]++
		}
	}
	numbers := map[string]bool{}
	for _, number := range Numbers(lines) {
		numbers[looseNumber(number)] = true
	}
	var found []Likeness
	for _, other := range earlier {
		same := shared[other.Position]
		isMostOfBoth := 2*same > max(len(lines), other.Lines)
		isMostOfOne := same >= 3 && 2*same > min(len(lines), other.Lines)
		i := slices.IndexFunc(other.Numbers, func(number string) bool { return numbers[looseNumber(number)] })
		if i >= 0 {
			found = append(found, Likeness{other.ID, other.Name, "both have the invoice number " + other.Numbers[i]})
		} else if isMostOfBoth || isMostOfOne {
			why := fmt.Sprintf("both bill the same jobs or shifts on %d of its %d lines", same, len(lines))
			found = append(found, Likeness{other.ID, other.Name, why})
		}
	}
	return found
}
