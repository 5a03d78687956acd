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
	// definition matches "D = 08:00-20:00" and "N: Night (21:00-09:00)" in running text.
	definition = regexp.MustCompile(
		`(?i)(?:^|[\s,;|])(\pL[\pL\d]{0,5})(?:\s*[=:]\s*|\s[-–]\s)(?:\pL+\s+){0,2}\(?(` + rangePattern + `|off\b|rest\b|leave\b)`,
	)
)

// readLegend learns the codes that a grid explains and the config does not. It returns the lines of the
// legend, whose rows are no drivers.
func (s *rosterSheet) readLegend(rows []table.Row, isHeading map[int]bool) (lines map[int]bool) {
	lines, s.ownLegend = map[int]bool{}, map[string]string{}
	codes := s.possibleCodes(rows)
	titled, apart := false, true // the row is under a title such as Legend; a blank line parts it from the drivers
	begun, isNotes := false, false
	for i, row := range rows {
		cells := withText(row.Cells())
		if isHeading[row.Line] {
			begun, titled, apart = true, false, false
		}
		if len(cells) == 0 || isHeading[row.Line] {
			continue
		}
		afterGap := i > 0 && row.Line > rows[i-1].Line+1
		apart = apart || afterGap
		isTitle := isLegendTitle(cells, afterGap)
		if isTitle {
			titled, isNotes, cells = begun, noteNames.MatchString(plainWords(cells[0])), cells[1:]
		}
		code, times := definitionIn(cells)
		isCode := code != "" && codes[fleet.Fold(code)]
		if isCode && (titled || apart) {
			s.ownLegend[code] = times
		}
		explainsLeave := (titled || apart) && s.explainsLeave(cells)
		if explainsLeave {
			s.ownLegend[cells[0]] = "off"
		}
		// Drivers may follow a legend, and have more shifts in their row than it has.
		mostDuties := 1
		if isNotes || afterGap && code == "" {
			mostDuties = 0
		}
		isUnderTitle := titled && s.dutiesIn(cells) <= mostDuties
		lines[row.Line] = s.takeDefinitions(cells) || isTitle || isCode || isUnderTitle || explainsLeave
	}
	s.learnLegend()
	return lines
}

// isLegendTitle takes "Notes" for a title only if it stands alone or apart. Otherwise it is a driver's second line.
func isLegendTitle(cells []string, afterGap bool) bool {
	plain := plainWords(cells[0])
	return legendTitle.MatchString(plain) && (len(cells) == 1 || afterGap || !noteNames.MatchString(plain))
}

// possibleCodes returns the config's codes, and all that stands in a grid's cells after the first, folded.
func (s *rosterSheet) possibleCodes(rows []table.Row) map[string]bool {
	codes := map[string]bool{}
	for code := range s.words.codes {
		codes[code] = true
	}
	for _, row := range rows {
		cells := withText(row.Cells())
		for _, cell := range cells[min(1, len(cells)):] {
			codes[fleet.Fold(cell)] = true
		}
	}
	return codes
}

// takeDefinitions learns from cells that open with running text such as "D = 08:00-20:00", and reports whether they do.
func (s *rosterSheet) takeDefinitions(cells []string) bool {
	if len(cells) == 0 || !definition.MatchString(cells[0]) {
		return false
	}
	for _, match := range definition.FindAllStringSubmatch(strings.Join(cells, ", "), -1) {
		s.ownLegend[match[1]] = match[2]
		if !rangeInText.MatchString(match[2]) {
			s.ownLegend[match[1]] = "off"
		}
	}
	return true
}

func (s *rosterSheet) learnLegend() {
	codes := maps.Clone(s.words.codes)
	for code, text := range s.ownLegend {
		cell, err := s.words.duty(text)
		_, isConfigured := codes[fleet.Fold(code)]
		if err != nil || len(cell.times) > 0 && cell.times[0].To-cell.times[0].From > longestUsualShift {
			delete(s.ownLegend, code) // as with 9-5, which is for the admin to write out
		} else if !isConfigured {
			codes[fleet.Fold(code)] = cell.times
		}
	}
	s.words = s.words.withCodes(codes)
}

func withText(cells []string) []string {
	return slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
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

func (s *rosterSheet) dutiesIn(cells []string) (n int) {
	for _, cell := range cells[min(1, len(cells)):] {
		if _, err := s.words.duty(cell); err == nil {
			n++
		}
	}
	return n
}

// explainsLeave reports whether cells are like "O" and "Day off", or "T", "09:00-17:00" and "Training".
func (s *rosterSheet) explainsLeave(cells []string) bool {
	isShort := len(cells) == 2 || len(cells) == 3
	if !isShort || len(cells[0]) > 4 || cells[0] != strings.ToUpper(cells[0]) || strings.ContainsAny(cells[0], digits) {
		return false
	}
	return s.words.away(strings.Join(cells[1:], " ")) >= unknown && s.dutiesIn(cells) < 2 ||
		s.words.away(cells[len(cells)-1]) >= unknown && !isRest(cells[len(cells)-1])
}
