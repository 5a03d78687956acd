// Package proof checks what a robot has read against what the application says of it, and against what was asked for.
// It knows nothing of browsers or windows. There are three checks:
//
//   - total.go: are these all the rows? It reads totals such as "1 to 25 of 500" (sentences.go, phrases.go).
//   - dates.go: are the rows of the dates that were asked for?
//   - typed.go: does a field show what was typed into it?
package proof

import "fmt"

// Proof is the result of one check that did not fail. A check that fails is an error instead.
type Proof struct {
	Line int    `json:"line"` // of the recipe
	Held bool   `json:"held"` // false where the application gave nothing to check by
	Text string `json:"text"`
}

// List gathers the proofs of a step.
type List []Proof

// Proved notes a check that was made.
func (l *List) Proved(format string, args ...any) {
	*l = append(*l, Proof{Held: true, Text: fmt.Sprintf(format, args...)})
}

// Unproved notes a check that could not be made.
func (l *List) Unproved(format string, args ...any) {
	*l = append(*l, Proof{Text: fmt.Sprintf(format, args...)})
}

func (p Proof) String() string {
	if p.Held {
		return fmt.Sprintf("line %d, proved: %s", p.Line, p.Text)
	}
	return fmt.Sprintf("line %d, not proved: %s", p.Line, p.Text)
}
