package ingest

import (
	"fmt"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
)

// Tally accounts for an export's rows: Read is Kept plus Rejected.
type Tally struct {
	Read     int `json:"read"`
	Kept     int `json:"kept"`
	Rejected int `json:"rejected"`
	// Skipped counts totals and footers, which are not rows of data.
	Skipped    int         `json:"skipped"`
	Rejections []Rejection `json:"rejections"`
	Warnings   []string    `json:"warnings"`
	// Unused names what else the export holds, and why it was not used. It calls for no action.
	Unused []string `json:"notes"`
	// LacksClass means that the site has classes of car, and no column gives them.
	LacksClass bool `json:"-"`
}

// Add counts another export in.
func (t *Tally) Add(other Tally) {
	t.Read += other.Read
	t.Kept += other.Kept
	t.Rejected += other.Rejected
	t.Skipped += other.Skipped
	t.Rejections = append(t.Rejections, other.Rejections...)
	t.Warnings = append(t.Warnings, other.Warnings...)
	t.Unused = append(t.Unused, other.Unused...)
	t.LacksClass = t.LacksClass || other.LacksClass
}

// Notes is the old name of AllWarnings. It stays because programs reach it through bot.Imported.
//
// Deprecated: Use AllWarnings.
func (t *Tally) Notes() []string { return t.AllWarnings() }

// AllWarnings returns the warnings, led by one on the rejected rows.
func (t *Tally) AllWarnings() []string {
	if t.Rejected == 0 {
		return t.Warnings
	}
	var examples []string
	for _, r := range t.Rejections[:min(3, len(t.Rejections))] {
		examples = append(examples, fmt.Sprintf("%s: %s", r.place(), r.Reason))
	}
	summary := fmt.Sprintf("%s of %s left out (%s)",
		words.Number(t.Rejected), words.Count(t.Read, "row"), strings.Join(examples, "; "))
	return append([]string{summary}, t.Warnings...)
}

// maxListed is how many rejected rows are kept by line. The rest are only counted.
const maxListed = 1000

// Rejection is a row that was left out.
type Rejection struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Sheet  string `json:"sheet,omitempty"` // where the file has several
	Reason string `json:"reason"`

	harmless bool // the row only repeats another, which says nothing against the export
}

func (r Rejection) String() string { return r.place().in(r.File) + ": " + r.Reason }

func (r Rejection) place() place { return place{r.Line, r.Sheet} }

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

// tooMany reports whether bad is more than percent of all. Up to three are let through in a small
// export, where one is already a large share, unless they are most of it or none is allowed.
func tooMany(bad, all int, percent float64) bool {
	isOverLimit := float64(bad)*100 > percent*float64(all)
	isLetThrough := bad <= 3 && bad*2 <= all && percent != 0
	return isOverLimit && !isLetThrough
}

// occurrences counts something that happened to rows, and keeps the first example.
type occurrences struct {
	count   int
	place   place
	example string
}

func (o *occurrences) add(at place, example string) {
	if o.count == 0 {
		o.place, o.example = at, example
	}
	o.count++
}

// describe writes a phrase such as `3 jobs with an unusable end (line 7: end "soon" is not a date or time)`.
func (o occurrences) describe(noun, what string) string {
	return fmt.Sprintf("%s %s (%s: %s)", words.Count(o.count, noun), what, o.place, o.example)
}

// maxUnknownWords is how many different unknown words are kept. The rest are only counted.
const maxUnknownWords = 100

// unknownWords collects the words that were not understood.
type unknownWords struct {
	count int      // with repeats
	words []string // without repeats, in the order in which they were met
	seen  map[string]bool
}

func (u *unknownWords) add(word string) {
	u.count++
	if u.seen[word] || len(u.words) >= maxUnknownWords {
		return
	}
	if u.seen == nil {
		u.seen = map[string]bool{}
	}
	u.seen[word] = true
	u.words = append(u.words, word)
}
