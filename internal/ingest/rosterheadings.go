package ingest

import (
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

// The functions here read the lines that head some rows, such as "Disposal cars" and "On leave".

var sectionNouns = anyOf(`drivers? chauffeurs? cars? vehicles? limos? shifts? team staff roster rota`)

// takeFleetFrom lets a heading or a sheet's name, such as "Disposal cars", set the fleet of the rows below.
func (s *rosterSheet) takeFleetFrom(heading string) (isFleet bool) {
	plain := plainWords(heading)
	bare := strings.TrimSpace(sectionNouns.ReplaceAllString(plain, " "))
	for _, name := range []string{heading, bare} {
		if kind, known := s.roster.fleets[fleet.Fold(name)]; known {
			s.fleet = kind
			return true
		}
	}
	if hiredWords.MatchString(plain) && len(wordsOf(heading)) <= 4 {
		if !s.has("fleet") && s.fleet == fleet.InHouse {
			s.roster.strangeFleets.add(heading)
			s.warn(
				"rows under %s that name no fleet count as in_house; list it under roster.fleets",
				words.Quote(heading),
			)
		}
		return true
	}
	return false
}

var (
	workHeadings = anyOf(`team crew group shifts? drivers? chauffeurs? days? nights? morning evening week working duty`)
	// backAtWork ends a section of leave, as a mere "Night shift" within it does not.
	backAtWork = anyOf(`working on-duty drivers chauffeurs`)
)

// takeHeading reads a row of one cell as the heading of the rows below, and reports whether it is one.
func (s *rosterSheet) takeHeading(text string, afterGap bool) bool {
	plain := plainWords(text)
	_, _, nameIsAway := s.words.splitLeave(text)
	isAway := s.words.away(text) >= unknown && !slices.Contains(leaveCodes, strings.ToUpper(plain)) ||
		isNotDriving(plain)
	isHeadingOnly := !slices.ContainsFunc(strings.Fields(plain), s.isNameWord)
	switch {
	case strings.ContainsAny(text, digits) && isAway, nameIsAway != working && !isHeadingOnly:
		return false // it is about one driver
	case vacancies.MatchString(plain) && strings.Contains(plain, "shifts"):
	case isAway && (isHeadingOnly || isNotDriving(plain)):
		s.away = text
	case s.takeFleetFrom(text), backAtWork.MatchString(plain), afterGap && workHeadings.MatchString(plain):
		s.away = ""
	case !workHeadings.MatchString(plain):
		return false
	}
	s.tally.Skipped++
	return true
}

var headingFillers = wordSet("staff today this week list of no not time public jury show")

// isNameWord reports whether a word in lower case is in none of the roster's vocabularies.
func (s *rosterSheet) isNameWord(word string) bool {
	return !s.words.isWorkingWord(word) && !headingFillers[word] && s.words.away(word) == working
}

// onlyText returns the text of a row that has one cell, or "".
func onlyText(row table.Row) string {
	if cells := row.Cells(); filled(cells) == 1 {
		return strings.Join(cells, "")
	}
	return ""
}

// isLeaveLabel reports whether text speaks of leave and names nobody.
func (s *rosterSheet) isLeaveLabel(text string) bool {
	plain := plainWords(text)
	return sureLeave.MatchString(plain) && !slices.ContainsFunc(strings.Fields(plain), s.isNameWord)
}
