package ingest

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// BookingsProposal is a guess at the settings that an export of bookings needs.
type BookingsProposal struct {
	Columns map[string][]string // an empty list keeps a column from being taken for its field
	// DateOrder is blank where the dates need none, or where Ambiguous says that they do not show it.
	DateOrder timeparse.DateOrder
	Ambiguous error
	// DurationUnit is that of the duration column, where it has bare numbers.
	DurationUnit string
	// Types holds the job types that the config lacks, and those whose length the export's ends show.
	Types map[string]JobLength
	// Unused names the columns that no field takes.
	Unused []string
	// UTC means that the name of the start's column says that its times are in UTC.
	UTC bool
	// Statuses are the words for a status that are not understood.
	Statuses []string
	// CancelledStatuses and DemandStatuses are those that are understood, by whether their jobs count.
	CancelledStatuses, DemandStatuses []string
	// Examples are the first rows as they were understood.
	Examples []Example
}

// JobLength is how long a type's jobs took. It is zero if none has an end.
type JobLength struct {
	Mean, SD time.Duration
	Jobs     int
}

// Example is a job and the line that it came from.
type Example struct {
	Line int
	fleet.Job
}

// SetTypes gives c the proposed types. A type whose length is not known takes the default type's.
func (p BookingsProposal) SetTypes(c *config.Config) {
	for name, length := range p.Types {
		jobType := c.JobTypes[name]
		jobType.Mean = cmp.Or(length.Mean, c.JobTypes[c.Bookings.DefaultType].Mean)
		jobType.SD = length.SD
		c.JobTypes[name] = jobType
	}
}

// ProposeBookings works out the mapping of an export of bookings from its names and its cells. If the export cannot be
// read with that mapping, the proposal is returned beside the error.
func ProposeBookings(e table.Export, c *config.Config) (BookingsProposal, error) {
	s, columns, err := openUnmapped(e, "bookings", c.Bookings.Source, c.Zone())
	if err != nil {
		return BookingsProposal{}, err
	}

	p := BookingsProposal{Columns: proposeTimes(groupTimeColumns(columns)), Types: map[string]JobLength{}}
	for _, field := range fleet.JobFields {
		// The class means nothing until the config has classes.
		if p.Columns[field] == nil && field != "class" {
			p.proposeField(field, s.Header, columns)
		}
	}
	for _, column := range p.freeColumns(columns) {
		p.Unused = append(p.Unused, column.name)
	}
	p.UTC = slices.ContainsFunc(p.Columns["start"], utcName.MatchString)

	err = p.trialRead(e, *c)
	return p, err
}

// trialRead reads the export with the proposed columns, to learn its date order, types and statuses.
func (p *BookingsProposal) trialRead(e table.Export, c config.Config) error {
	c.Bookings.Columns = p.Columns
	c.Bookings.DurationUnit = p.DurationUnit
	b, err := OpenBookings(e, &c)
	if b == nil {
		return err
	}
	p.DateOrder = b.OrderToSet()
	if err != nil {
		// Types and statuses can be learned in any order of day and month.
		p.Ambiguous = err
		b.dates.Order = timeparse.DMY
	}
	if p.UTC {
		b.dates.Zone = time.UTC
	}

	types := typeSurvey{known: b.types, newNames: map[string]string{}, minutes: map[string][]float64{}}
	learn := func(_ string, job fleet.Job) error {
		if len(p.Examples) < maxExamples && p.Ambiguous == nil {
			p.Examples = append(p.Examples, Example{Line: b.Line, Job: job})
		}
		types.add(job)
		return nil
	}
	b.onKnownStatus = p.addKnownStatus
	err = b.Jobs(learn, func(string) {})

	// What was learned is worth showing even if too many rows were rejected.
	p.Types = types.lengths()
	p.Statuses = b.doubts.unknownStatuses.words
	if p.Ambiguous != nil {
		return nil // the guessed order may be what rejected them
	}
	return err
}

// addKnownStatus lists a word in its first spelling.
func (p *BookingsProposal) addKnownStatus(word string, status fleet.Status) {
	list := &p.DemandStatuses
	if status == fleet.Cancelled {
		list = &p.CancelledStatuses
	}
	isSame := func(listed string) bool { return fleet.Fold(listed) == fleet.Fold(word) }
	if !slices.Contains(*list, word) && !slices.ContainsFunc(*list, isSame) {
		*list = append(*list, word)
	}
}

const (
	maxNewTypes = 50
	// enoughJobs is how many it takes to overrule a known type's length, or to give a standard deviation.
	enoughJobs = 5
)

// typeSurvey gathers an export's job types, and how long their jobs took.
type typeSurvey struct {
	known    fleet.Types
	newNames map[string]string    // the first spelling of each type that is not known, by its folded name
	minutes  map[string][]float64 // by the type's name
}

func (s *typeSurvey) add(job fleet.Job) {
	name, ok := s.nameOf(job.Type)
	if ok && job.End.After(job.Start) && job.Status != fleet.Cancelled {
		s.minutes[name] = append(s.minutes[name], job.End.Sub(job.Start).Minutes())
	}
}

// nameOf returns the name under which a type is proposed. It reports false once there are too many new ones.
func (s *typeSurvey) nameOf(written string) (name string, ok bool) {
	if jobType, known := s.known.Find(written); known {
		return jobType.Name, true
	}
	key := fleet.Fold(written)
	if s.newNames[key] == "" {
		if len(s.newNames) >= maxNewTypes {
			return "", false
		}
		s.newNames[key] = written
	}
	return s.newNames[key], true
}

// lengths returns each new type, and each known one that has enough jobs with an end.
func (s *typeSurvey) lengths() map[string]JobLength {
	lengths := map[string]JobLength{}
	for _, name := range s.newNames {
		lengths[name] = JobLength{}
	}
	for name, minutes := range s.minutes {
		if _, isNew := lengths[name]; isNew || len(minutes) >= enoughJobs {
			lengths[name] = learnLength(minutes)
		}
	}
	return lengths
}

// learnLength leaves out the jobs that took over five times the median, which nobody closed on time.
func learnLength(minutes []float64) JobLength {
	slices.Sort(minutes)
	limit := 5 * minutes[len(minutes)/2]
	minutes = slices.DeleteFunc(minutes, func(m float64) bool { return m > limit })

	mean, sd := stat.MeanStdDev(minutes, nil)
	length := JobLength{Mean: time.Duration(max(1, math.Round(mean))) * time.Minute, Jobs: len(minutes)}
	if len(minutes) >= enoughJobs {
		length.SD = time.Duration(math.Round(sd)) * time.Minute
	}
	return length
}
