package ingest

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
)

var (
	legendTitle = regexp.MustCompile(`^(?:shift )?(?:legend|key|codes?|abbreviations?|shift times|notes?|remarks?)$`)
	// definition matches "D = 08:00-20:00" and "N: Night (21:00-09:00)" in running text.
	definition = regexp.MustCompile(`(?i)(?:^|[\s,;|])(\pL[\pL\d]{0,5})\s*[=:]\s*(?:\pL+\s+){0,2}\(?(` + rangePattern + `)`)
)

// readLegend learns the codes that a grid explains and the config does not. It returns the lines of the
// legend, whose rows are no drivers.
func (s *rosterSheet) readLegend(rows []table.Row, isHeading map[int]bool) (lines map[int]bool) {
	lines, s.ownLegend = map[int]bool{}, map[string]string{}
	codes := s.possibleCodes(rows)
	titled, apart := false, true // the row is under a title such as Legend; a blank line parts it from the drivers
	begun := false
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
		isTitle := legendTitle.MatchString(plainWords(cells[0]))
		if isTitle {
			titled, cells = begun, cells[1:]
		}
		code, times := definitionIn(cells)
		isCode := code != "" && codes[fleet.Fold(code)]
		if isCode && (titled || apart) {
			s.ownLegend[code] = times
		}
		// Drivers may follow a legend, and have more shifts in their row than it has.
		mostDuties := 1
		if afterGap && code == "" {
			mostDuties = 0
		}
		isUnderTitle := titled && s.dutiesIn(cells) <= mostDuties
		lines[row.Line] = s.takeDefinitions(cells) || isTitle || isCode || isUnderTitle || apart && s.explainsLeave(cells)
	}
	s.learnLegend()
	return lines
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
	}
	return true
}

func (s *rosterSheet) learnLegend() {
	codes := maps.Clone(s.words.codes)
	for code, text := range s.ownLegend {
		cell, err := s.words.duty(text)
		_, isConfigured := codes[fleet.Fold(code)]
		if err != nil || len(cell.times) == 0 || cell.times[0].To-cell.times[0].From > longestUsualShift {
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

// explainsLeave reports whether cells are like "AL" and "Annual leave".
func (s *rosterSheet) explainsLeave(cells []string) bool {
	isShort := len(cells) == 2 || len(cells) == 3
	return isShort && cells[0] == strings.ToUpper(cells[0]) && s.words.away(cells[0]) > unknown && s.words.away(cells[1]) > unknown
}
