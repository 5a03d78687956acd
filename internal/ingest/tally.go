// Package ingest turns tables into jobs and shifts. Every row is kept or rejected with its line
// and reason, and whatever had to be assumed becomes a warning. It also reads invoices, orders,
// events and planners' tables, of which one bad row refuses the whole.
package ingest

import (
	"fmt"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
)

// maxListed is how many rejected rows are kept by line. The rest are only counted.
const maxListed = 1000

// Rejection is a row that was left out.
type Rejection struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Sheet  string `json:"sheet,omitempty"` // where the file has several
	Reason string `json:"reason"`
}

func (r Rejection) String() string { return place{r.Line, r.Sheet}.in(r.File) + ": " + r.Reason }

// place is where a row is in its file. It names a sheet only where the file has several.
type place struct {
	line  int
	sheet string
}

func (p place) String() string {
	if p.sheet == "" {
		return fmt.Sprint("line ", p.line)
	}
	return fmt.Sprintf("line %d of %s", p.line, words.Quote(p.sheet))
}

// in writes the place as compilers do, for the start of a message.
func (p place) in(file string) string {
	if p.sheet == "" {
		return fmt.Sprintf("%s:%d", file, p.line)
	}
	return fmt.Sprintf("%s:%d, in %s", file, p.line, words.Quote(p.sheet))
}

// Tally accounts for an export's rows: Read is Kept plus Rejected.
type Tally struct {
	Read     int `json:"read"`
	Kept     int `json:"kept"`
	Rejected int `json:"rejected"`
	// Skipped counts totals and footers, which are not rows of data.
	Skipped    int         `json:"skipped"`
	Rejections []Rejection `json:"rejections"`
	Warnings   []string    `json:"warnings"`
	// Notes name what else the export holds, and why it was not used. They call for no action.
	Notes []string `json:"notes"`
	// LacksClass means that the site has classes of car, and no column gives them.
	LacksClass bool `json:"-"`
}

// Add counts another export in.
func (t *Tally) Add(other Tally) {
	t.Read, t.Kept, t.Rejected, t.Skipped = t.Read+other.Read, t.Kept+other.Kept, t.Rejected+other.Rejected, t.Skipped+other.Skipped
	t.Rejections, t.Warnings = append(t.Rejections, other.Rejections...), append(t.Warnings, other.Warnings...)
	t.Notes = append(t.Notes, other.Notes...)
	t.LacksClass = t.LacksClass || other.LacksClass
}

// AllWarnings returns the warnings, led by one on the rejected rows.
func (t *Tally) AllWarnings() []string {
	if t.Rejected == 0 {
		return t.Warnings
	}
	var examples []string
	for _, r := range t.Rejections[:min(3, len(t.Rejections))] {
		examples = append(examples, fmt.Sprintf("%s: %s", place{r.Line, r.Sheet}, r.Reason))
	}
	note := fmt.Sprintf(
		"%s of %s left out (%s)",
		words.Number(t.Rejected),
		words.Count(t.Read, "row"),
		strings.Join(examples, "; "),
	)
	return append([]string{note}, t.Warnings...)
}

// tooMany reports whether bad is more than percent of all. Up to three are let through in a small
// export, where one is already a large share, unless they are most of it or none is allowed.
func tooMany(bad, all int, percent float64) bool {
	return float64(bad)*100 > percent*float64(all) && (bad > 3 || bad*2 > all || percent == 0)
}

// occurrences counts something that happened to rows, and keeps the first example.
type occurrences struct {
	count   int
	place   place
	example string
}

func (r *occurrences) add(at place, example string) {
	if r.count++; r.count == 1 {
		r.place, r.example = at, example
	}
}

// unknowns collects the distinct words that were not understood.
type unknowns struct {
	count int
	words []string
	seen  map[string]bool
}

func (u *unknowns) add(word string) {
	if u.count++; u.seen == nil {
		u.seen = map[string]bool{}
	}
	if !u.seen[word] && len(u.words) < 100 {
		u.seen[word], u.words = true, append(u.words, word)
	}
}
