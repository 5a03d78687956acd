package billing

import (
	"cmp"
	"time"
)

// State is how far a dispute has come.
type State string

// The states.
const (
	Open      State = "open"
	Disputed  State = "disputed" // and the vendor still owes something
	Recovered State = "recovered"
	Waived    State = "waived" // the hotel lets the charge stand
	// Withdrawn is a disputed finding that a later check no longer makes.
	Withdrawn State = "withdrawn"
)

// Dispute is a finding on a kept invoice, and what has become of it. Its Amount is what the last check found, after
// the credits on other invoices.
type Dispute struct {
	Finding
	// Key stays the same from one check to the next, and in a corrected invoice.
	Key string `json:"key"`
	// Credited is what later invoices have paid back, and CreditedOn names one of them.
	Credited   float64 `json:"credited,omitempty"`
	CreditedOn string  `json:"credited_on,omitempty"`
	// Gone says why the latest check no longer makes this finding. It is blank if the check does.
	Gone string `json:"gone,omitempty"`
	Marks
}

// Marks are what people have recorded about a dispute. They must survive every later check of the invoice.
type Marks struct {
	// Mark is Disputed, Waived or blank. The other states follow from the amounts.
	Mark       State     `json:"mark,omitempty"`
	MarkedAt   time.Time `json:"marked_at,omitzero"`
	MarkedBy   string    `json:"marked_by,omitempty"`
	DisputedAt time.Time `json:"disputed_at,omitzero"`
	// Claimed is the whole amount as it was when it was first marked, or when it was let go.
	Claimed float64 `json:"claimed,omitempty"`
	// Entered is the total that a person has recorded as recovered.
	Entered float64 `json:"entered,omitempty"`
	// Receipts say when each part of the recovered money came back.
	Receipts []Receipt `json:"receipts,omitempty"`
}

// Receipt is money that came back.
type Receipt struct {
	At     time.Time `json:"at"`
	Amount float64   `json:"amount"`
}

func sumReceipts(receipts []Receipt) (total float64) {
	for _, r := range receipts {
		total += r.Amount
	}
	return cents(total)
}

// Whole is the amount before anything came back. For a finding that is gone, it is what was claimed.
func (d Dispute) Whole() float64 { return cmp.Or(cents(d.Amount+d.Credited), d.Claimed) }

// Recovered is what has come back. A credit and an amount entered by hand are taken to be the same money, so only the
// larger counts.
func (d Dispute) Recovered() float64 { return max(d.Entered, d.Credited) }

// Owed is what is still to come back.
func (d Dispute) Owed() float64 {
	if d.Mark == Waived {
		return 0
	}
	return max(0, cents(d.Amount+d.Credited-d.Recovered()))
}

// State follows from the mark and the amounts.
func (d Dispute) State() State {
	switch {
	case d.Mark == Waived:
		return Waived
	case d.Owed() > 0:
		return cmp.Or(d.Mark, Open)
	case d.Gone != "" && d.Recovered() < d.Claimed:
		return Withdrawn
	}
	return Recovered
}

// Set marks the dispute as Open, Disputed, Recovered or Waived. For Recovered, amount is what has come back in all,
// or 0 for the whole. It reports whether that changed anything.
func (d *Dispute) Set(state State, amount float64, who string, now time.Time) bool {
	mark, entered := state, d.Entered
	switch state {
	case Open:
		mark, entered = "", 0
	case Recovered:
		mark, entered = Disputed, cmp.Or(cents(amount), d.Whole())
	}
	if mark == d.Mark && entered == d.Entered {
		return false
	}
	if d.Mark == "" {
		d.Claimed = d.Whole()
		d.DisputedAt = now
	}
	if state == Waived {
		d.Claimed = d.Whole()
	}
	d.Mark, d.Entered = mark, entered
	d.MarkedBy, d.MarkedAt = who, now
	d.reconcileReceipts(now)
	return true
}

// reconcileReceipts makes the receipts add up to what is recovered. An increase becomes a receipt dated now, and a
// decrease comes off the latest receipts.
func (d *Dispute) reconcileReceipts(now time.Time) {
	left := d.Recovered()
	var receipts []Receipt
	for _, r := range d.Receipts {
		r.Amount = min(r.Amount, left)
		left = cents(left - r.Amount)
		if r.Amount > 0 {
			receipts = append(receipts, r)
		}
	}
	if left > 0 {
		receipts = append(receipts, Receipt{At: now, Amount: left})
	}
	d.Receipts = receipts
}

// IsVoid reports whether the dispute can be forgotten: it is no longer found, not credited and not marked.
func (d Dispute) IsVoid() bool { return d.Amount == 0 && d.Credited == 0 && d.Mark == "" }
