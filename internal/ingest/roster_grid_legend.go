package ingest

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
)

var (
	legendTitle = regexp.MustCompile(`^(?:shift )?(?:legend|key|codes?|abbreviations?|shift times|notes?|remarks?)$`)
	// legendDefinition matches "D = 08:00-20:00" and "N: Night (21:00-09:00)" in running text. Its groups are the
	// code and its meaning.
	legendDefinition = regexp.MustCompile(`(?i)(?:^|[\s,;|])(\pL[\pL\d]{0,5})(?:\s*[=:]\s*|\s[-–]\s)` +
		`(?:\pL+\s+){0,2}\(?(` + rangePattern + `|off\b|rest\b|leave\b)`)
)

// legendFinder goes down a grid and tells the lines of a legend from drivers' rows, which can look much the same.
type legendFinder struct {
	*rosterSheet
	codes map[string]bool // the folded texts that may be codes

	passedHeading bool
	// These say what has been met since the last heading of days.
	underTitle bool // a title such as Legend
	underNotes bool // the last such title was Notes or Remarks
	apart      bool // a blank line, which parts a row from the drivers
}

// readLegend learns the codes that a grid explains and the config does not. It returns the lines of the
// legend, whose rows are no drivers.
func (s *rosterSheet) readLegend(rows []table.Row, headingLines map[int]bool) map[int]bool {
	s.legend = map[string]string{}
	lines := map[int]bool{}
	f := legendFinder{rosterSheet: s, codes: s.possibleCodes(rows), apart: true}
	for i, row := range rows {
		if headingLines[row.Line] {
			f.passedHeading = true
			f.underTitle, f.apart = false, false
		} else if cells := nonBlank(row.Cells()); len(cells) > 0 {
			lines[row.Line] = f.takeLine(cells, followsGap(rows, i))
		}
	}
	s.addLegendToLexicon()
	return lines
}

// takeLine learns any codes that a row's filled cells explain, and reports whether the row belongs to a legend.
func (f *legendFinder) takeLine(cells []string, afterGap bool) bool {
	if afterGap {
		f.apart = true
	}
	isTitle := isLegendTitle(cells, afterGap)
	if isTitle {
		f.underTitle = f.passedHeading
		f.underNotes = noteNames.MatchString(plainWords(cells[0]))
		cells = cells[1:]
	}
	mayBeLegend := f.underTitle || f.apart

	code, times := definitionIn(cells)
	definesCode := code != "" && f.codes[fleet.Fold(code)]
	if definesCode && mayBeLegend {
		f.legend[code] = times
	}
	explainsLeave := mayBeLegend && f.explainsLeave(cells)
	if explainsLeave {
		f.legend[cells[0]] = "off"
	}
	hasDefinitions := f.takeDefinitions(cells)

	// Drivers may follow a legend, and have more shifts in their row than its lines have.
	mostDuties := 1
	if f.underNotes || afterGap && code == "" {
		mostDuties = 0
	}
	continuesLegend := f.underTitle && f.countDuties(cells) <= mostDuties
	return isTitle || definesCode || explainsLeave || hasDefinitions || continuesLegend
}

// isLegendTitle takes "Notes" for a title only if it stands alone or apart. Otherwise it is a driver's second line.
func isLegendTitle(cells []string, afterGap bool) bool {
	plain := plainWords(cells[0])
	return legendTitle.MatchString(plain) && (len(cells) == 1 || afterGap || !noteNames.MatchString(plain))
}

// possibleCodes returns the config's codes, and all that stands in a grid's cells after the first, folded.
func (s *rosterSheet) possibleCodes(rows []table.Row) map[string]bool {
	codes := map[string]bool{}
	for code := range s.lexicon.codes {
		codes[code] = true
	}
	for _, row := range rows {
		cells := nonBlank(row.Cells())
		for _, cell := range cells[min(1, len(cells)):] {
			codes[fleet.Fold(cell)] = true
		}
	}
	return codes
}

// takeDefinitions learns from cells that open with running text such as "D = 08:00-20:00", and reports whether they do.
func (s *rosterSheet) takeDefinitions(cells []string) bool {
	if len(cells) == 0 || !legendDefinition.MatchString(cells[0]) {
		return false
	}
	for _, match := range legendDefinition.FindAllStringSubmatch(strings.Join(cells, ", "), -1) {
		code, meaning := match[1], match[2]
		if !rangeInText.MatchString(meaning) {
			meaning = "off"
		}
		s.legend[code] = meaning
	}
	return true
}

// definitionIn reads cells such as "D", "Day" and "08:00-20:00", or "D", "08:00" and "20:00".
func definitionIn(cells []string) (code, times string) {
	if len(cells) < 2 || len(cells) > 4 {
		return "", ""
	}
	rest := strings.Join(cells[1:], " ")
	if last := len(cells) - 1; last >= 2 && isClock(cells[last-1]) && isClock(cells[last]) {
		rest = cells[last-1] + "-" + cells[last]
	}
	ranges := rangeInText.FindAllString(rest, -1)
	if len(ranges) != 1 || slices.ContainsFunc(cells[1:], isRest) {
		return "", ""
	}
	return cells[0], ranges[0]
}

// explainsLeave reports whether cells are like "O" and "Day off", or "T", "09:00-17:00" and "Training".
func (s *rosterSheet) explainsLeave(cells []string) bool {
	if len(cells) != 2 && len(cells) != 3 {
		return false
	}
	code, last := cells[0], cells[len(cells)-1]
	if len(code) > 4 || code != strings.ToUpper(code) || hasDigit(code) {
		return false
	}
	if s.lexicon.findAbsence(strings.Join(cells[1:], " ")).mayBeOff() && s.countDuties(cells) < 2 {
		return true
	}
	// With two duties and a day off, it is more likely a driver's row.
	return s.lexicon.findAbsence(last).mayBeOff() && !isRest(last)
}

// addLegendToLexicon gives the sheet the legend's codes that the config lacks.
func (s *rosterSheet) addLegendToLexicon() {
	codes := maps.Clone(s.lexicon.codes)
	for code, meaning := range s.legend {
		cell, err := s.lexicon.readDuty(meaning)
		if err != nil || len(cell.times) > 0 && cell.times[0].To-cell.times[0].From > longestUsualShift {
			delete(s.legend, code) // as with 9-5, which is for the admin to write out
			continue
		}
		if _, isConfigured := codes[fleet.Fold(code)]; !isConfigured {
			codes[fleet.Fold(code)] = cell.times
		}
	}
	s.lexicon = s.lexicon.withCodes(codes)
}
