package ingest

import (
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// The functions here choose the column for each field of a booking.

// proposeTimes sorts moments into the fields that are times. A name proposes, and the values must agree.
func proposeTimes(moments []moment) map[string][]string {
	const forEver = 100 * 365 * 24 * time.Hour
	start, _ := startOf(moments)
	mapping := map[string][]string{"start": start.names()}
	for _, m := range moments {
		field := ""
		switch {
		case m.columns[0] == start.columns[0]:
		case m.meaning == endTime && m.hasClock() && m.mostlyWithin(start, 0, fleet.LongestJob):
			field = "end"
		case m.meaning == returnTime && m.mostlyWithin(start, -24*time.Hour, forEver):
			field = "return"
		case m.meaning == travelTime && start.meaning == travelTime && m.isDated() && m.hasClock() && m.mostlyWithin(start, 0, forEver):
			field = "return" // a guest's arrival and departure
		case m.meaning == bookedTime && m.isDated() && m.mostlyWithin(start, -forEver, time.Hour):
			field = "booked_at"
		}
		if field != "" && mapping[field] == nil {
			mapping[field] = m.names()
		}
	}
	return mapping
}

// columnFor chooses among columns for a field, or returns nil.
func (p *Proposal) columnFor(field string, columns []*column) (best *column) {
	highest := 0.0
	for _, c := range columns {
		score := 0.0
		switch {
		case field == "status":
			score = statusScore(c)
		case field == "duration":
			if p.Columns["end"] == nil && durationName.MatchString(c.words) && c.isLength() {
				score = 1
			}
		case hints[field] == nil || !hints[field].MatchString(c.words):
		case field == "id":
			score = idScore(c)
		case field != "cars" || c.mostly(c.bare):
			score = 1
		}
		if score > highest {
			best, highest = c, score
		}
	}
	if field == "duration" && best != nil {
		p.DurationUnit = best.unit()
	}
	return best
}

// idScore refuses an id that repeats a lot, and prefers any other to the rows' own numbers.
func idScore(c *column) float64 {
	switch {
	case len(c.distinct)*100 < c.filled*95:
		return 0
	case c.words == "no" && c.cells[0] == "1":
		return 0
	case c.words == "id" && c.cells[0] == "1":
		return 1
	}
	return 2
}

var (
	otherStatus = anyOf(
		`pay paid payments? invoice billing flight driver chauffeur vehicle sms email member\pL* guest room vip marital`,
	)
	bookingStatus = anyOf(`booking job trip ride reservation res order transfer service`)
	paymentWords  = wordSet("paid unpaid void voided refunded prepaid invoiced billed due authorized authorised")
)

// statusScore rates a column as the booking's own status, and not that of its payment or flight.
func statusScore(c *column) float64 {
	usual := statusWords(nil)
	known := 0
	for _, cell := range c.cells {
		if _, found := usual[fleet.Fold(cell)]; found && !paymentWords[fleet.Fold(cell)] {
			known++
		}
	}
	paid := slices.ContainsFunc(c.cells, func(cell string) bool { return paymentWords[fleet.Fold(cell)] })
	share := float64(known) / float64(c.filled)
	switch isStatus := strings.HasSuffix(c.words, "status"); {
	case otherStatus.MatchString(c.words), paid && known == 0:
		return 0
	case isStatus && bookingStatus.MatchString(c.words):
		return 2 + share
	case isStatus:
		return 1 + share
	case c.mostly(known):
		return share
	}
	return 0
}

func (c *column) isLength() bool {
	lengths := 0
	for _, cell := range c.cells {
		_, notLength := timeparse.Duration(cell)
		if _, notNumber := table.Number(cell); notLength == nil || notNumber == nil {
			lengths++
		}
	}
	return c.mostly(lengths)
}

// unit returns what a column's bare numbers count, by its name or else by their size. It is blank if it has none.
func (c *column) unit() string {
	var numbers []float64
	for _, cell := range c.cells {
		if n, err := table.Number(cell); err == nil && n > 0 {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	switch {
	case len(numbers) == 0:
		return ""
	case unitOf(c.name) != "":
		return unitOf(c.name)
	case numbers[len(numbers)/2] <= 14:
		return "hours"
	case numbers[len(numbers)/2] <= 600:
		return "minutes"
	}
	return "seconds"
}
