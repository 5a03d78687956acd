package ingest

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// fieldNamePatterns match the names that exports give each field that is no time, as headingWords writes them.
var fieldNamePatterns = map[string]*regexp.Regexp{
	"id": regexp.MustCompile(
		`^(?:(?:job|trip|booking|bkg|ride|order|reservation|res|conf|confirmation|transfer|voucher|ticket|ref) ?)?` +
			`(?:id|no|nr|num|number|ref|reference|code)$|^(?:conf|confirmation|booking|reservation|job)$`),
	"type": regexp.MustCompile(
		`^(?:(?:job|trip|travel|service|booking|ride|transfer|svc) ?)?(?:type|category|kind)(?: ?id)?$|^service$`),
	"channel": regexp.MustCompile(`channel|^(?:booking )?source$|^booked via$`),
	"driver":  regexp.MustCompile(`^(?:assigned )?(?:driver|chauffeur) ?(?:name|id|no)?$`),
	"vehicle": regexp.MustCompile(`^(?:vehicle|car|limo|bike|plate|registration) ?(?:id|no|number|plate|reg)?$`),
	"cars": regexp.MustCompile(
		`^(?:(?:no|number|num) ?)?(?:of ?)?(?:cars|vehicles)$|^(?:car|vehicle) (?:count|qty)$`),
	"department": regexp.MustCompile(`department|^dept|cost ?cent`),
}

// proposeTimes maps the fields that are times.
func proposeTimes(groups []timeColumns) map[string][]string {
	start, _ := chooseStart(groups)
	mapping := map[string][]string{"start": start.names()}
	for _, group := range groups {
		if field := timeFieldOf(group, start); field != "" && mapping[field] == nil {
			mapping[field] = group.names()
		}
	}
	return mapping
}

// timeFieldOf returns the field that a group's name suggests, if its values agree, and otherwise "".
func timeFieldOf(group, start timeColumns) string {
	const forever = 100 * 365 * 24 * time.Hour
	isArrivalAndDeparture := start.kind == travelTime && group.kind == travelTime
	switch {
	case group.isSame(start):
		return ""
	case group.kind == endTime && group.hasClock() && group.mostlyWithin(start, 0, fleet.LongestJob):
		return "end"
	case group.kind == returnTime && group.mostlyWithin(start, -24*time.Hour, forever):
		return "return"
	case isArrivalAndDeparture && group.isDated() && group.hasClock() && group.mostlyWithin(start, 0, forever):
		return "return"
	case group.kind == bookedTime && group.isDated() && group.mostlyWithin(start, -forever, time.Hour):
		return "booked_at"
	}
	return ""
}

// freeColumns returns those of columns that have values, and that no field has taken yet.
func (p *BookingsProposal) freeColumns(columns []*columnProfile) []*columnProfile {
	taken := slices.Concat(slices.Collect(maps.Values(p.Columns))...)
	return slices.DeleteFunc(slices.Clone(columns), func(column *columnProfile) bool {
		return column.filled == 0 || slices.Contains(taken, column.name)
	})
}

// proposeField maps a field to the best of the free columns, if any fits.
func (p *BookingsProposal) proposeField(field string, header []string, columns []*columnProfile) {
	if best := p.bestColumn(field, p.freeColumns(columns)); best != nil {
		p.Columns[field] = []string{best.name}
		if field == "duration" {
			p.DurationUnit = best.unit()
		}
		return
	}

	// A column that has the field's own name would be read with no mapping, though its values do not fit.
	namesakes := table.Columns(header, field)
	switch {
	case len(namesakes) == 0:
	case field == "cars", field == "duration" && p.Columns["end"] == nil:
		// To ignore it could lose demand. Whatever cannot be read in it gets a warning.
		// A column that only a later table in the file has cannot be mapped, and is read by its name.
		if isInFirstTable := namesakes[0] < len(columns); isInFirstTable {
			p.Columns[field] = []string{columns[namesakes[0]].name}
		}
	default:
		p.Columns[field] = []string{}
	}
}

// bestColumn chooses among columns for a field, or returns nil.
func (p *BookingsProposal) bestColumn(field string, columns []*columnProfile) (best *columnProfile) {
	highest := 0.0
	for _, column := range columns {
		if score := p.scoreColumn(field, column); score > highest {
			best, highest = column, score
		}
	}
	return best
}

// scoreColumn rates a column for a field. 0 rules it out.
func (p *BookingsProposal) scoreColumn(field string, column *columnProfile) float64 {
	pattern := fieldNamePatterns[field]
	switch {
	case field == "status":
		return statusScore(column)
	case field == "duration":
		if p.Columns["end"] == nil && durationName.MatchString(column.heading) && column.isLength() {
			return 1
		}
		return 0
	case pattern == nil || !pattern.MatchString(column.heading):
		return 0
	case field == "id":
		return idScore(column)
	case field == "cars" && !column.mostly(column.bareNumbers):
		return 0
	}
	return 1
}

// idScore refuses a column in which over 5% of the cells repeat, and prefers any other to the rows' own numbers.
func idScore(c *columnProfile) float64 {
	switch {
	case len(c.distinct)*100 < c.filled*95:
		return 0
	case c.heading == "no" && c.cells[0] == "1":
		return 0
	case c.heading == "id" && c.cells[0] == "1":
		return 1
	}
	return 2
}

var (
	otherStatus = anyOf(`pay paid payments? invoice billing flight driver chauffeur vehicle sms email member\pL* guest
		room vip marital`)
	bookingStatus = anyOf(`booking job trip ride reservation res order transfer service`)
	paymentWords  = wordSet("paid unpaid void voided refunded prepaid invoiced billed due authorized authorised")
)

// statusScore rates a column as the booking's own status, and not that of its payment or flight.
func statusScore(column *columnProfile) float64 {
	usual := statusWords(nil)
	statuses, payments := 0, 0
	for _, cell := range column.cells {
		folded := fleet.Fold(cell)
		if paymentWords[folded] {
			payments++
		} else if _, known := usual[folded]; known {
			statuses++
		}
	}

	share := float64(statuses) / float64(column.filled)
	isCalledStatus := strings.HasSuffix(column.heading, "status")
	switch {
	case otherStatus.MatchString(column.heading), payments > 0 && statuses == 0:
		return 0
	case isCalledStatus && bookingStatus.MatchString(column.heading):
		return 2 + share
	case isCalledStatus:
		return 1 + share
	case column.mostly(statuses):
		return share
	}
	return 0
}

// isLength reports whether the column holds lengths of time, or numbers that could be.
func (c *columnProfile) isLength() bool {
	lengths := 0
	for _, cell := range c.cells {
		if _, err := timeparse.Duration(cell); err == nil || isNumber(cell) {
			lengths++
		}
	}
	return c.mostly(lengths)
}

// unit returns what a column's bare numbers count, by its name or else by their size. It is blank if it has none.
func (c *columnProfile) unit() string {
	const mostHours, mostMinutes = 14, 600 // in a typical job
	var numbers []float64
	for _, cell := range c.cells {
		if n, err := table.Number(cell); err == nil && n > 0 {
			numbers = append(numbers, n)
		}
	}
	if len(numbers) == 0 {
		return ""
	}
	if unit := unitInName(c.name); unit != "" {
		return unit
	}

	slices.Sort(numbers)
	switch median := numbers[len(numbers)/2]; {
	case median <= mostHours:
		return "hours"
	case median <= mostMinutes:
		return "minutes"
	}
	return "seconds"
}
