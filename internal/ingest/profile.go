package ingest

import (
	"regexp"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// columnProfile is what one column's first cells look like. Guesses at what an unmapped column holds rest on it.
type columnProfile struct {
	index    int
	name     string   // as a mapping would give it
	heading  string   // as headingWords writes it
	kind     timeKind // by its name, if it holds times
	cells    []string // of each sampled row, blanks too
	distinct map[string]bool

	// These count cells.
	filled      int // those that give a value
	dates       int
	clocks      int // times of day, with or without a date
	bareNumbers int // such as 930 or 4, which may be times
	amPM        int
}

// profileRows is how many rows a profile is made from.
const profileRows = 5000

// profileColumns looks at some columns in a sheet's first rows.
func profileColumns(s *sheet, indexes []int) []*columnProfile {
	if len(indexes) == 0 {
		return nil
	}
	var columns []*columnProfile
	for _, index := range indexes {
		columns = append(columns, &columnProfile{
			index:    index,
			name:     s.nameOf(index),
			heading:  headingWords(s.Header[index]),
			kind:     timeKindOf(s.Header[index]),
			distinct: map[string]bool{},
		})
	}
	sampleRows(s.Table, profileRows, func(row table.Row) {
		if row.IsNote() && !isDataRow(row.Cells()) {
			return
		}
		for _, column := range columns {
			column.addCell(row.Cell(column.index), s.dates)
		}
	})
	return columns
}

func (c *columnProfile) addCell(cell string, reader timeparse.Reader) {
	c.cells = append(c.cells, cell)
	saysNoValue := isToBeConfirmed(plainWords(cell)) || isRest(cell) || c.kind == returnTime && isOneWay(cell)
	if cell == "" || saysNoValue {
		return
	}
	c.filled++
	c.distinct[cell] = true
	if isAMPM(cell) {
		c.amPM++
	}

	stamp, err := timeparse.Parse(cell)
	if err != nil {
		return
	}
	// Any five digits could be a workbook's date, so for a number the column's name must say so too.
	if stamp.HasDate() && (!isNumber(cell) || c.isNamedLikeDate()) && isRealDate(stamp, reader) {
		c.dates++
	}
	if stamp.HasClock() && !stamp.IsDay() {
		c.clocks++
	} else if !stamp.HasDate() {
		c.bareNumbers++
	}
}

// isRealDate reports whether a stamp can be read with either its day or its month first.
func isRealDate(stamp timeparse.Stamp, reader timeparse.Reader) bool {
	for _, order := range []timeparse.DateOrder{timeparse.DMY, timeparse.MDY} {
		reader.Order = order
		if _, _, err := reader.Moments(stamp); err == nil {
			return true
		}
	}
	return false
}

var (
	timeName   = regexp.MustCompile(`time|hour|zeit|\btm\b`)
	dateName   = regexp.MustCompile(`date|time|\bd(t|ay)\b|^end|finish|(at|on|ed)$`)
	lengthName = anyOf(`duration length wait waiting elapsed total`)
	placeName  = anyOf(
		`id no number code zone area station location address city terminal gate km miles mileage odometer lat long`,
	)
)

func (c *columnProfile) isNamedLikeDate() bool {
	return (c.kind == startTime || dateName.MatchString(c.heading)) && !placeName.MatchString(c.heading)
}

func (c *columnProfile) isNamedLikeClock() bool {
	saysTime := timeName.MatchString(c.heading) && !durationName.MatchString(c.heading)
	return (saysTime || c.kind == startTime || c.kind == endTime) && !placeName.MatchString(c.heading)
}

// mostly reports whether n is over 60% of the filled cells.
func (c *columnProfile) mostly(n int) bool { return n*10 > c.filled*6 }

// isDate reports whether the column holds dates, with or without times.
func (c *columnProfile) isDate() bool { return c.mostly(c.dates) }

// isClock reports whether the column holds times of day and no dates. Plain numbers count if its name agrees.
func (c *columnProfile) isClock() bool {
	if c.isDate() || lengthName.MatchString(c.heading) {
		return false
	}
	if c.mostly(c.clocks) {
		return true
	}
	return c.mostly(c.clocks+c.bareNumbers) && c.isNamedLikeClock() && c.numbersCanBeClocks()
}

// numbersCanBeClocks reports whether nine in ten of the column's different values can be times of day.
func (c *columnProfile) numbersCanBeClocks() bool {
	var style timeparse.NumberStyle
	var stamps []timeparse.Stamp
	for cell := range c.distinct {
		if stamp, err := timeparse.Parse(cell); err == nil {
			style.Add(stamp)
			stamps = append(stamps, stamp)
		}
	}
	bad := 0
	for _, stamp := range stamps {
		if _, err := style.Resolve(stamp); err != nil {
			bad++
		}
	}
	return 10*bad <= len(stamps)
}
