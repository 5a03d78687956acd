package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
)

// This file tells a driver's name from whatever else may stand in its place.

var (
	// vacancyWords are what stands in a driver's place on a shift that nobody has.
	vacancyWords = anyOf(`vacant vacancy vacancies open open-shifts? available-shifts? empty unassigned not-assigned
		unfilled unallocated uncovered tba tbc tbd to-be-\pL+ nobody no-driver new-hire placeholder needed required
		spare`)
	totalWords = regexp.MustCompile(`(?:^| )(?:(?:sub ?)?totals?|head ?count)(?: |$)|` +
		`^(?:sum|count|hours|demand|target|minimum|coverage|manning|manpower|staffing|variance|shortfall|occupancy|` +
		`(?:no|number) of .*|(?:drivers |staff |cars )?(?:on duty|on shift|working|rostered|scheduled))$`)
	labelNames = wordSet(`early late day night morning afternoon evening mid split shift shifts event events peak
		opening hours ot overtime remark remarks note notes on call standby break lunch meal`)
	otherJobs = anyOf(`dispatch\pL* bell-(?:man|men|boys?|hops?|desk|staff) porters? valets? door-(?:man|men) washers?
		cleaners? mechanics? reception\pL* housekeep\pL+ office admin\pL* controllers? coordinators? managers? kitchen
		security concierge`)
	drivingWords = anyOf(`drivers? chauffeurs? driving limos? limousines? transport`)
	phoneNumber  = regexp.MustCompile(`^(?:(?i:tel|hp|mob|ph)\W*)?[+(]?\d[\d ()-]{6,}$`)
)

// isVacancy reports whether what stands in a driver's place says that there is none.
func isVacancy(name string) bool {
	plain := plainWords(name)
	isCrossedOut := len(plain) > 1 && strings.Trim(plain, "x") == ""
	return name != "" && (plain == "" || isCrossedOut || vacancyWords.MatchString(plain))
}

// isTotalLabel reports whether what stands in a driver's place labels a sum.
func isTotalLabel(name string) bool { return totalWords.MatchString(plainWords(name)) }

// isRowLabel reports whether what stands in a driver's place only says what the row holds, as "Night shift" does.
func isRowLabel(name string) bool {
	parts := strings.Fields(plainWords(name))
	return len(parts) > 0 && !slices.ContainsFunc(parts, func(word string) bool { return !labelNames[word] })
}

// isNotDriving reports whether plain words name another job than a driver's.
func isNotDriving(plain string) bool {
	return otherJobs.MatchString(plain) && !drivingWords.MatchString(plain)
}

// personKey is the same for the ways in which one person's name is written: Ann Tan and TAN, Ann.
func personKey(name string) string {
	return strings.Join(slices.Sorted(slices.Values(strings.Fields(plainWords(name)))), " ")
}

// mayBeSamePerson reports whether one personKey has all the words of the other, as Ann Tan has of Ann.
func mayBeSamePerson(a, b string) bool {
	short, long := strings.Fields(a), strings.Fields(b)
	if len(short) > len(long) {
		short, long = long, short
	}
	return len(short) > 0 && !slices.ContainsFunc(short, func(word string) bool { return !slices.Contains(long, word) })
}

var nameTags = regexp.MustCompile(`(?i)\s*\((?:ot|overtime|extra|day|night|am|pm|early|late)\)$`)

// firstSpelling returns a name as the roster first wrote it, so that one driver counts once.
func (r *Roster) firstSpelling(name string) string {
	bare := nameTags.ReplaceAllString(name, "")
	if family, given, found := strings.Cut(bare, ","); found {
		bare = given + " " + family
	}
	key := plainWords(bare)
	if r.spellings[key] == "" {
		r.spellings[key] = name
	}
	return r.spellings[key]
}

var surnameAndInitials = regexp.MustCompile(`^\pL+ ([A-Z]{2,3})$`)

// showsInitials reports whether a sheet has a column of initials, or a name such as "Tan KH" whose capitals are no
// code for leave. On such a sheet, "Lee SL" is a name too.
func (s *rosterSheet) showsInitials(rows []table.Row) bool {
	isInitials := func(heading string) bool { return strings.HasPrefix(headingWords(heading), "initial") }
	return slices.ContainsFunc(s.Header, isInitials) || slices.ContainsFunc(rows, func(row table.Row) bool {
		match := surnameAndInitials.FindStringSubmatch(s.cell(row, "driver"))
		return match != nil && s.lexicon.findAbsence(match[1]) == working
	})
}

// splitLeave takes words of leave off the end of a name, as in "Ann Tan (sick)" and "Ann Tan MC".
func (l lexicon) splitLeave(text string) (name, reason string, v verdict) {
	for _, opening := range []string{"(", " - ", " – "} {
		if before, after, found := strings.Cut(text, opening); found {
			reason = strings.Trim(after, "() ")
			if v = l.findAbsence(reason); v.mayBeOff() {
				return strings.TrimSpace(before), reason, v
			}
		}
	}
	if space := strings.LastIndexByte(text, ' '); space > 0 {
		name, reason = text[:space], text[space+1:]
		// After a name that is all in capitals, a code could as well be a part of it.
		isCode := slices.Contains(leaveCodes, reason) && name != strings.ToUpper(name)
		if isCode || sureLeave.MatchString(fleet.Fold(reason)) {
			return name, reason, onLeave
		}
	}
	return text, "", working
}
