package ingest

import (
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// This file has what the proposals for bookings and for rosters share.

// maxExamples is how many rows a proposal shows as they were understood.
const maxExamples = 3

// unmappedScore rates a row as the header of an export whose columns are not known: it has words and no
// dates, and the more of them look like fields, the better.
func unmappedScore(cells []string) (score int) {
	const longestHeading, fieldBonus = 40, 3
	for _, cell := range cells {
		if _, err := timeparse.Parse(cell); err == nil {
			return 0
		}
		if cell == "" || len(cell) > longestHeading {
			continue
		}
		score++
		if looksLikeField(headingWords(cell)) {
			score += fieldBonus
		}
	}
	return score
}

func looksLikeField(heading string) bool {
	for _, pattern := range fieldNamePatterns {
		if pattern.MatchString(heading) {
			return true
		}
	}
	return timeName.MatchString(heading) || dateNames.MatchString(heading)
}

// openUnmapped returns the part of an export that has the most dated rows, with the profiles of its columns.
func openUnmapped(
	e table.Export, section string, source config.Source, zone *time.Location,
) (best *sheet, bestColumns []*columnProfile, err error) {
	parts, err := openParts(e, tableOptions(section, source, unmappedScore), func(table.Part) bool { return false })
	if err != nil {
		return nil, nil, err
	}

	hasData := func(p part) bool { return looksLikeData(p.table) }
	mostRows := -1
	for _, p := range parts {
		if whyLeftOut(p, parts, section, source, hasData) != "" {
			continue
		}
		s := newSheet(p.table, section, source, zone)
		columns := profileColumns(s, s.unusedColumns())
		isOtherSheet := len(parts) > 1 && isNamedForOtherUse(p, section)
		rows := 0
		if start, found := chooseStart(groupTimeColumns(columns)); found && !isOtherSheet {
			rows = start.columns[0].filled
		}
		if rows > mostRows {
			best, bestColumns = s, columns
			mostRows = rows
		}
	}

	if mostRows == 0 {
		contents := "bookings"
		if section == "roster" {
			contents = "shifts"
		}
		return nil, nil, fault.Causef("%s: no column holds dates (the columns are %s)",
			e.Name, words.QuoteAll(best.Header, 20)).
			Curef("check that this is an export of %s, with a header line", contents)
	}
	return best, bestColumns, nil
}

// isNamedForOtherUse reports whether a part's name or title says that it has no rows for that section of the config.
func isNamedForOtherUse(p part, section string) bool {
	name := headingWords(p.Name)
	isNoRoster := notDutySheets.MatchString(name) || bookingSheets.MatchString(name)
	return isLeaveSheet(p) || section == "roster" && isNoRoster
}
