package ingest

import (
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// This file reads the lines that head a section of rows, such as "Disposal cars" and "On leave".

var (
	sectionNouns = anyOf(`drivers? chauffeurs? cars? vehicles? limos? shifts? team staff roster rota`)
	workHeadings = anyOf(`team crew group shifts? drivers? chauffeurs? days? nights? morning evening week working duty`)
	// backAtWork ends a section of leave, as a mere "Night shift" within it does not.
	backAtWork     = anyOf(`working on-duty drivers chauffeurs`)
	headingFillers = wordSet("staff today this week list of no not time public jury show")
)

// takeHeading reads a row of one cell as the heading of the rows below, and reports whether it is one.
func (s *rosterSheet) takeHeading(text string, afterGap bool) bool {
	plain := plainWords(text)
	isLeaveCode := slices.Contains(leaveCodes, strings.ToUpper(plain))
	saysAway := s.lexicon.findAbsence(text).mayBeOff() && !isLeaveCode || isNotDriving(plain)
	_, _, afterName := s.lexicon.splitLeave(text)
	hasName := s.hasNameWord(plain)

	switch {
	case saysAway && hasDigit(text), hasName && afterName != working:
		return false // it is about one driver
	case vacancyWords.MatchString(plain) && strings.Contains(plain, "shifts"):
		// "Open shifts" changes nothing, since its rows have no drivers.
	case saysAway && (!hasName || isNotDriving(plain)):
		s.leaveHeading = text
	case s.takeFleetFrom(text), backAtWork.MatchString(plain), afterGap && workHeadings.MatchString(plain):
		s.leaveHeading = ""
	case !workHeadings.MatchString(plain):
		return false
	}
	s.tally.Skipped++
	return true
}

// takeFleetFrom lets a heading or a sheet's name, such as "Disposal cars", set the fleet of the rows below. It
// reports whether the heading is about a fleet, though perhaps one that the config does not list.
func (s *rosterSheet) takeFleetFrom(heading string) bool {
	const mostWords = 4
	plain := plainWords(heading)
	withoutNouns := strings.TrimSpace(sectionNouns.ReplaceAllString(plain, " "))
	for _, name := range []string{heading, withoutNouns} {
		if kind, known := s.roster.fleets[fleet.Fold(name)]; known {
			s.fleet = kind
			return true
		}
	}

	if !hiredWords.MatchString(plain) || len(wordsOf(heading)) > mostWords {
		return false
	}
	if !s.has("fleet") && s.fleet == fleet.InHouse {
		s.roster.doubts.unknownFleets.add(heading)
		s.warn("rows under %s that name no fleet count as in_house; list it under roster.fleets", words.Quote(heading))
	}
	return true
}

// hasNameWord reports whether plain words have one that is in none of the roster's vocabularies, and so may be a name.
func (s *rosterSheet) hasNameWord(plain string) bool {
	return slices.ContainsFunc(strings.Fields(plain), func(word string) bool {
		return !s.lexicon.isWorkingWord(word) && !headingFillers[word] && s.lexicon.findAbsence(word) == working
	})
}

// isLeaveLabel reports whether text speaks of leave and names nobody.
func (s *rosterSheet) isLeaveLabel(text string) bool {
	plain := plainWords(text)
	return sureLeave.MatchString(plain) && !s.hasNameWord(plain)
}
