package billing

import (
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Invoice is a kept invoice, without its lines and its report.
type Invoice struct {
	ID int64
	// Position is that of its lines. A corrected invoice takes the position of the one that it replaces.
	Position    int64
	Name        string
	Fingerprint string
	Numbers     []string
	Lines       int
	Billed      float64
	KeptAt      time.Time
	KeptBy      string
	CheckedAt   time.Time
	Summary
}

// Report is what the last check of a kept invoice found, and what people have done about it. It is stored as JSON.
type Report struct {
	Disputes  []Dispute   `json:"disputes"`
	Unchecked []Unchecked `json:"unchecked"`
	Warnings  []Warning   `json:"warnings"`
	// JobLines is how many of its lines bill a job.
	JobLines int `json:"job_lines"`
	// Resembles lists the kept invoices that this one may correct. It stays empty once somebody has confirmed
	// that this is a separate bill, which IsSeparate records.
	Resembles  []PossibleOriginal `json:"resembles"`
	IsSeparate bool               `json:"is_separate"`
	// The prices that it was checked at, so that a new price list does not reach back to it.
	JobRates    map[string]float64     `json:"job_rates"`
	HourlyRates map[fleet.Kind]float64 `json:"hourly_rates"`
}

// Warning names a check that could not be made, so that silence is not taken for a pass.
type Warning struct {
	Text string `json:"text"`
	// Cure is for the admin. It may be blank.
	Cure string `json:"cure"`
}

func (w Warning) String() string {
	if w.Cure == "" || strings.HasSuffix(w.Text, ".") {
		return strings.TrimSpace(w.Text + " " + w.Cure)
	}
	return w.Text + "; " + w.Cure
}

// Summary is what a list of invoices needs of a report. It is stored as JSON. Its money leaves out charges to the
// wrong department, which the hotel owes either way.
type Summary struct {
	Open     Tally `json:"open"`
	Awaiting Tally `json:"awaiting"`
	// Withdrawn counts the disputes that are no longer found.
	Withdrawn int `json:"withdrawn"`
	// Overcharged is all that was found and not let go, recovered or not.
	Overcharged   float64            `json:"overcharged"`
	Receipts      []Receipt          `json:"receipts"`
	AwaitingSince time.Time          `json:"awaiting_since,omitzero"`
	Resembles     []PossibleOriginal `json:"resembles"`
	// IsDoubtful means that most of its jobs are unknown, so the fault is probably in the hotel's records.
	IsDoubtful bool `json:"is_doubtful"`
}

// Tally is a number of findings, and what is still owed on them.
type Tally struct {
	Count  int     `json:"count"`
	Amount float64 `json:"amount"`
	// ToRebill counts the charges to the wrong department, on which nothing is owed.
	ToRebill int `json:"to_rebill,omitempty"`
}

// Add adds another tally to t.
func (t *Tally) Add(more Tally) {
	t.Count += more.Count
	t.Amount = cents(t.Amount + more.Amount)
	t.ToRebill += more.ToRebill
}

// IsInQuestion reports whether the open findings may not be real.
func (s Summary) IsInQuestion() bool { return len(s.Resembles) > 0 || s.IsDoubtful }

// NeedsReview reports whether somebody must look at the invoice before anything more is disputed.
func (s Summary) NeedsReview() bool { return s.IsInQuestion() || s.Withdrawn > 0 }

// Recovered adds up the receipts.
func (s Summary) Recovered() float64 { return sumReceipts(s.Receipts) }

// Summary adds up the report.
func (r Report) Summary() Summary {
	s := Summary{Resembles: r.Resembles}
	unknown := 0
	for _, d := range r.Disputes {
		owed := Tally{Count: 1}
		if d.Kind == WrongDepartment {
			owed.ToRebill = 1
		} else {
			owed.Amount = d.Owed()
			s.Overcharged = cents(s.Overcharged + d.Owed() + d.Recovered())
			for _, receipt := range d.Receipts {
				s.addReceipt(receipt)
			}
		}
		switch d.State() {
		case Open:
			s.Open.Add(owed)
			if d.Kind == UnknownJob {
				unknown++
			}
		case Disputed:
			s.Awaiting.Add(owed)
			if s.AwaitingSince.IsZero() || d.DisputedAt.Before(s.AwaitingSince) {
				s.AwaitingSince = d.DisputedAt
			}
		case Withdrawn:
			s.Withdrawn++
		}
	}
	s.IsDoubtful = AreMostUnknown(unknown, r.JobLines)
	return s
}

// AreMostUnknown reports whether so many lines have an unknown job that the hotel's bookings are probably incomplete.
func AreMostUnknown(unknown, lines int) bool {
	const tooFewToJudge = 5
	return unknown > tooFewToJudge && 2*unknown > lines
}

// addReceipt merges receipts that have the same time, which keeps the stored summary short.
func (s *Summary) addReceipt(r Receipt) {
	for i := range s.Receipts {
		if s.Receipts[i].At.Equal(r.At) {
			s.Receipts[i].Amount = cents(s.Receipts[i].Amount + r.Amount)
			return
		}
	}
	s.Receipts = append(s.Receipts, r)
}
