package ingest

import (
	"regexp"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// The functions here describe the values in the columns of an unmapped export.

// column is what one column's first cells look like.
type column struct {
	place   int
	name    string // as a mapping would give it
	words   string
	meaning meaning
	cells   []string // of each sampled row, blanks too

	filled, dates, clocks, bare int
	halves                      int // cells that say AM or PM
	distinct                    map[string]bool
}

func (c *column) mostly(n int) bool { return n*10 > c.filled*6 }
func (c *column) isDate() bool      { return c.mostly(c.dates) }
func (c *column) isClock() bool {
	isNamed := timeName.MatchString(c.words) && !durationName.MatchString(c.words) || c.meaning == startTime ||
		c.meaning == endTime
	return !c.isDate() && !lengthName.MatchString(c.words) &&
		(c.mostly(c.clocks) || c.mostly(c.clocks+c.bare) && isNamed && c.fitsADay())
}

// fitsADay reports whether the column's plain numbers can be times, and its name is not that of a place or a number.
func (c *column) fitsADay() bool {
	var numbers timeparse.Numbers
	var stamps []timeparse.Stamp
	for cell := range c.distinct {
		if stamp, err := timeparse.Parse(cell); err == nil {
			numbers.Add(stamp)
			stamps = append(stamps, stamp)
		}
	}
	bad := 0
	for _, stamp := range stamps {
		if _, err := numbers.Resolve(stamp); err != nil {
			bad++
		}
	}
	return 10*bad <= len(stamps) && !placeName.MatchString(c.words)
}

var (
	timeName   = regexp.MustCompile(`time|hour|zeit|\btm\b`)
	dateName   = regexp.MustCompile(`date|time|\bd(t|ay)\b|^end|finish|(at|on|ed)$`)
	lengthName = anyOf(`duration length wait waiting elapsed total`)
	placeName  = anyOf(
		`id no number code zone area station location address city terminal gate km miles mileage odometer lat long`,
	)
)

// profile looks at some columns in a sheet's first rows.
func profile(s *sheet, places []int) []*column {
	const sampled = 5000
	var columns []*column
	for _, place := range places {
		name := s.Header[place]
		columns = append(columns, &column{
			place: place, name: s.nameOf(place), words: headingWords(name), meaning: meaningOf(name), distinct: map[string]bool{},
		})
	}
	if columns == nil {
		return nil
	}
	sample(s.Table, sampled, func(row table.Row) {
		if row.IsNote() && !isDataRow(row.Cells()) {
			return
		}
		for _, c := range columns {
			c.count(row.Cell(c.place), s.dates)
		}
	})
	return columns
}

func (c *column) count(cell string, dates timeparse.Reader) {
	if c.cells = append(c.cells, cell); cell == "" || isDoubt(plainWords(cell)) || isRest(cell) ||
		isOneWay(cell) && c.meaning == returnTime {
		return
	}
	c.filled++
	c.distinct[cell] = true
	if half := fleet.Fold(cell); half == "am" || half == "pm" {
		c.halves++
	}
	stamp, err := timeparse.Parse(cell)
	if err != nil {
		return
	}
	// Any five digits could be a workbook's date, so there the name must say so too.
	_, notNumber := table.Number(cell)
	if stamp.HasDate() &&
		(notNumber != nil || (c.meaning == startTime || dateName.MatchString(c.words)) && !placeName.MatchString(c.words)) {
		for _, dates.Order = range []timeparse.Order{timeparse.DMY, timeparse.MDY} {
			if _, _, err := dates.Moments(stamp); err == nil {
				c.dates++
				break
			}
		}
	}
	if stamp.HasClock() && !stamp.IsDay() {
		c.clocks++
	} else if !stamp.HasDate() {
		c.bare++
	}
}
