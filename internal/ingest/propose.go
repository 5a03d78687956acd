package ingest

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// hints match the names that exports give each field that is no time, as headingWords writes them.
var hints = map[string]*regexp.Regexp{
	"id": regexp.MustCompile(
		`^(?:(?:job|trip|booking|bkg|ride|order|reservation|res|conf|confirmation|transfer|voucher|ticket|ref) ?)?` +
			`(?:id|no|nr|num|number|ref|reference|code)$|^(?:conf|confirmation|booking|reservation|job)$`,
	),
	"type": regexp.MustCompile(
		`^(?:(?:job|trip|travel|service|booking|ride|transfer|svc) ?)?(?:type|category|kind)(?: ?id)?$|^service$`,
	),
	"channel": regexp.MustCompile(`channel|^(?:booking )?source$|^booked via$`),
	"driver":  regexp.MustCompile(`^(?:assigned )?(?:driver|chauffeur) ?(?:name|id|no)?$`),
	"vehicle": regexp.MustCompile(`^(?:vehicle|car|limo|bike|plate|registration) ?(?:id|no|number|plate|reg)?$`),
	"cars": regexp.MustCompile(
		`^(?:(?:no|number|num) ?)?(?:of ?)?(?:cars|vehicles)$|^(?:car|vehicle) (?:count|qty)$`,
	),
	"department": regexp.MustCompile(`department|^dept|cost ?cent`),
}

// Proposal is a guess at the settings that an export of bookings needs.
type Proposal struct {
	Columns map[string][]string // an empty list keeps a column from being taken for its field
	// DateOrder is blank where the dates need none, or where Ambiguous says that they do not show it.
	DateOrder timeparse.Order
	Ambiguous error
	// DurationUnit is that of the duration column, where it has bare numbers.
	DurationUnit string
	// Types holds the job types that the config lacks, and those whose length the export's ends show.
	Types map[string]Length
	// Unused names the columns that no field takes, and UTC says that the start's name does.
	Unused   []string
	UTC      bool
	Statuses []string // that are not understood
	// Examples are the first rows as they were understood.
	Examples []Example
}

// Length is how long a type's jobs took. It is zero if none has an end.
type Length struct {
	Mean, SD time.Duration
	Jobs     int
}

// SetTypes gives c the proposed types. One whose length is not known takes the default type's.
func (p Proposal) SetTypes(c *config.Config) {
	for name, length := range p.Types {
		jobType := c.JobTypes[name]
		jobType.Mean, jobType.SD = cmp.Or(length.Mean, c.JobTypes[c.Bookings.DefaultType].Mean), length.SD
		c.JobTypes[name] = jobType
	}
}

// Example is a job and the line that it came from.
type Example struct {
	Line int
	fleet.Job
}

const examples = 3

// unmappedScore rates a row as the header of an export whose columns are not known: it has words and no
// dates, and the more of them look like fields, the better.
func unmappedScore(cells []string) (score int) {
	for _, cell := range cells {
		if _, err := timeparse.Parse(cell); err == nil {
			return 0
		}
		if cell == "" || len(cell) > 40 {
			continue
		}
		name := headingWords(cell)
		isHint := func(hint *regexp.Regexp) bool { return hint.MatchString(name) }
		if score++; timeName.MatchString(name) || dateNames.MatchString(name) ||
			slices.ContainsFunc(slices.Collect(maps.Values(hints)), isHint) {
			score += 3
		}
	}
	return score
}

// openUnmapped returns the part of an export that has dates and the most rows, with its columns.
func openUnmapped(
	e table.Export,
	section string,
	source config.Source,
	zone *time.Location,
) (best *sheet, columns []*column, err error) {
	parts, err := openParts(e, optionsOf(section, source, unmappedScore), func(table.Part) bool { return false })
	if err != nil {
		return nil, nil, err
	}
	most := -1
	for _, p := range parts {
		if whyNotChosen(p, parts, section, source, func(p part) bool { return looksLikeData(p.table) }) != "" {
			continue
		}
		s := newSheet(p.table, section, source, zone)
		profiled := profile(s, s.unused())
		rows := 0
		name := headingWords(p.Name)
		isNoRoster := section == "roster" && (notDuty.MatchString(name) || bookingSheets.MatchString(name))
		isAside := len(parts) > 1 && (isLeaveSheet(p) || isNoRoster)
		if start, found := startOf(momentsOf(profiled)); found && !isAside {
			rows = start.columns[0].filled
		}
		if rows > most {
			best, columns, most = s, profiled, rows
		}
	}
	if most == 0 {
		return nil, nil, fault.Causef("%s: no column holds dates (the columns are %s)", e.Name, words.QuoteAll(best.Header, 20)).
			Curef("check that this is an export of %s, with a header line", map[string]string{"bookings": "bookings", "roster": "shifts"}[section])
	}
	return best, columns, nil
}

// Propose works out the mapping of an export from its names and its cells.
func Propose(e table.Export, c *config.Config) (Proposal, error) {
	s, columns, err := openUnmapped(e, "bookings", c.Bookings.Source, c.Zone())
	if err != nil {
		return Proposal{}, err
	}
	p := Proposal{Columns: proposeTimes(momentsOf(columns)), Types: map[string]Length{}}
	free := func() []*column {
		taken := slices.Concat(slices.Collect(maps.Values(p.Columns))...)
		return slices.DeleteFunc(
			slices.Clone(columns),
			func(c *column) bool { return c.filled == 0 || slices.Contains(taken, c.name) },
		)
	}
	for _, field := range fleet.JobFields {
		if p.Columns[field] != nil || field == "class" { // which means nothing until there are classes
			continue
		}
		c := p.columnFor(field, free())
		named := table.Columns(s.Header, field)
		if c == nil && len(named) > 0 && (field == "cars" || field == "duration" && p.Columns["end"] == nil) {
			c = columns[named[0]] // whatever cannot be read in it then gets a warning
		}
		if c != nil {
			p.Columns[field] = []string{c.name}
		} else if len(named) > 0 {
			p.Columns[field] = []string{}
		}
	}
	for _, c := range free() {
		p.Unused = append(p.Unused, c.name)
	}
	p.UTC = slices.ContainsFunc(p.Columns["start"], utcName.MatchString)
	return p, p.try(e, *c)
}

// try reads the export with the proposed columns, to learn its date order, types and statuses.
func (p *Proposal) try(e table.Export, c config.Config) error {
	c.Bookings.Columns, c.Bookings.DurationUnit = p.Columns, p.DurationUnit
	b, err := OpenBookings(e, &c)
	if b == nil {
		return err
	}
	if p.DateOrder = b.OrderToSet(); err != nil {
		p.Ambiguous, b.dates.Order = err, timeparse.DMY
	}
	if p.UTC {
		b.dates.Zone = time.UTC
	}
	const mostTypes = 50
	minutes := map[string][]float64{} // by the type's name
	spelling := map[string]string{}
	err = b.Jobs(func(_ string, job fleet.Job) error {
		if len(p.Examples) < examples && p.Ambiguous == nil {
			p.Examples = append(p.Examples, Example{b.Line, job})
		}
		name, key := job.Type, fleet.Fold(job.Type)
		if jobType, known := b.types.Find(name); known {
			name = jobType.Name
		} else if spelling[key] == "" && len(spelling) >= mostTypes {
			return nil
		} else {
			name = cmp.Or(spelling[key], name)
			spelling[key], p.Types[name] = name, Length{}
		}
		if job.End.After(job.Start) && job.Status != fleet.Cancelled {
			minutes[name] = append(minutes[name], job.End.Sub(job.Start).Minutes())
		}
		return nil
	}, func(string) {})
	for name, lengths := range minutes {
		const enough = 5 // to overrule a built-in length
		if _, isNew := p.Types[name]; isNew || len(lengths) >= enough {
			p.Types[name] = learnLength(lengths)
		}
	}
	if p.Statuses = b.strangeStatuses.words; p.Ambiguous != nil {
		return nil
	}
	return err
}

// learnLength leaves out the jobs that took over five times the median, which nobody closed on time.
func learnLength(minutes []float64) Length {
	slices.Sort(minutes)
	limit := 5 * minutes[len(minutes)/2]
	minutes = slices.DeleteFunc(minutes, func(m float64) bool { return m > limit })
	mean, sd := stat.MeanStdDev(minutes, nil)
	length := Length{Mean: time.Duration(max(1, math.Round(mean))) * time.Minute, Jobs: len(minutes)}
	if len(minutes) >= 5 {
		length.SD = time.Duration(math.Round(sd)) * time.Minute
	}
	return length
}
