package ingest

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// verdict is what a roster's words say of a shift. Where several apply, the highest stands.
type verdict int

const (
	working   verdict = iota
	onBreak           // the row is a break, and no shift
	unknown           // the words are not understood, so they may mean leave
	cancelled         // this shift is not worked, though the driver may work another
	resting           // a day off
	onLeave           // or otherwise away
)

// anyOf matches any of the alternatives as whole words. A dash in them stands for a space or nothing.
func anyOf(alternatives string) *regexp.Regexp {
	pattern := strings.ReplaceAll(strings.Join(strings.Fields(alternatives), "|"), "-", " ?")
	return regexp.MustCompile(`(?:^| )(?:` + pattern + `)(?: |$)`)
}

var (
	// sureLeave means leave wherever it stands. likelyLeave could also be part of a name or an address.
	sureLeave = anyOf(
		`leaves? sick sickness unwell vacations? absent absences? no-show time-off unavailable unavailability
		not-available not-(?:be-)?working maternity paternity bereavement compassionate jury-duty suspended resigned pto fmla awol
		urlaub krank congés? maladie vacaciones cuti \pL*[请請病事年休产產]假\pL* 有給 有休 欠勤`,
	)
	likelyLeave = anyOf(
		`ill illness medical holidays? hols? parental childcare funeral jury injury injured hospitali[sz]\pL+
		unpaid lieu training course seminar meeting reservist quarantine terminated inactive furlough\pL* annual personal
		emergency away left baja ferie sakit`,
	)
	// leaveCodes count only in capitals, or as all of a status or a roster cell.
	leaveCodes = strings.Fields("AL MC SL ML EL UL HL CL PL UPL NPL CCL FCL LOA LWP LWOP OIL TOIL VL VAC ABS")

	cancelWords = anyOf(`cancel\pL* cxl cxld declined rejected denied deleted removed void voided swapped withdrawn
		stood-down stand-down released 取消`)
	restWords = anyOf(`off day-off off-day rest rest-day rdo frei repos libre 休 休息 休み 公休`)
	restCodes = strings.Fields("RD RO DO OD PH")

	breakWords = regexp.MustCompile(`^(?:(?:meal|lunch|rest|tea|unpaid|paid) )?(?:break|lunch|meal)$`)
	// coverWords open a note such as "covering for Bob (sick)", in which the leave is someone else's.
	coverWords = regexp.MustCompile(
		`(?i)^(?:cover|covers|covering|replaces|replacing|relieving|relief)\s+(?:for\s+)?([^(]*)(?:\(.*\))?$`,
	)
	hotelNames = anyOf(`holiday-(?:inn|resort|hotel|villas?)`)
	// doubtWords say that a driver may not be at the wheel.
	doubtWords = anyOf(`on-call stand-by called-out call-out unpublished not-shared draft tentative wfh needed required
		dentist doctor appointment last-day`)

	// workingStatuses say that a shift is worked. workingNotes say which shift, or where.
	workingStatuses = wordSet(`ok yes y true confirmed scheduled rostered planned published assigned allocated accepted
		approved acknowledged booked ordered active present available filled covered work works working worked on duty
		shift shifts in progress started clocked checked complete completed done finished regular normal standard overtime ot
		extra full part time fulltime parttime permanent casual contract busy`)
	workingNotes = wordSet(`early late lates day days night nights morning afternoon evening mid middle midnight swing
		split long short graveyard overnight weekend weekday am pm first second third team crew group and at the
		driver drivers driving chauffeur chauffeurs senior junior lead captain relief limo limos limousine car cars van bus
		sedan saloon mpv suv vehicle airport terminal ferry port station city town hotel lobby front desk door concierge
		vip guest guests shuttle transfer transfers run runs tour tours pickup pickups arrival arrivals departure departures
		base house inhouse disposal post zone route main north south east west
		mercedes benz bmw audi lexus toyota alphard vellfire rolls royce bentley tesla cadillac lincoln sprinter class series`)
)

func wordSet(list string) map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(list) {
		set[word] = true
	}
	return set
}

// wordsOf splits text at all but letters and digits.
func wordsOf(text string) []string {
	return strings.FieldsFunc(
		text,
		func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) },
	)
}

// plainWords returns text in lower case, with one space between its words.
func plainWords(text string) string { return strings.ToLower(strings.Join(wordsOf(text), " ")) }

func isYes(text string) bool {
	return slices.Contains([]string{"yes", "y", "true", "1", "x", "✓", "✔"}, fleet.Fold(text))
}

func isNo(text string) bool {
	return slices.Contains([]string{"no", "n", "false", "0"}, fleet.Fold(text))
}

// lexicon knows a roster's words: the site's own, and then the usual ones.
type lexicon struct {
	codes    map[string][]timeparse.Times // by folded code; empty for a day without work
	own      map[string]verdict           // by folded status or note
	ownWords map[string]bool              // the words of the working ones, and of the site's name

	// A roster has few different cells, each many times, so what they mean is worked out once.
	duties                                map[string]readDuty
	statuses, notes, asides, descriptions map[string]verdict
}

// withCodes returns a lexicon that has other codes, and has worked nothing out yet.
func (l lexicon) withCodes(codes map[string][]timeparse.Times) lexicon {
	return lexicon{
		codes,
		l.own,
		l.ownWords,
		map[string]readDuty{},
		map[string]verdict{},
		map[string]verdict{},
		map[string]verdict{},
		map[string]verdict{},
	}
}

// once returns what judge makes of text, and keeps that in known unless it is nil.
func once[T any](known map[string]T, text string, judge func(string) T) T {
	result, found := known[text]
	if !found {
		if result = judge(text); known != nil {
			known[text] = result
		}
	}
	return result
}

func (l lexicon) status(text string) verdict { return once(l.statuses, text, l.judgeStatus) }
func (l lexicon) note(text string) verdict   { return once(l.notes, text, l.judgeNote) }
func (l lexicon) aside(text string) verdict  { return once(l.asides, text, l.judgeAside) }

func newLexicon(settings config.Roster, site string) lexicon {
	l := lexicon{codes: map[string][]timeparse.Times{}, own: map[string]verdict{}}
	l.ownWords = wordSet(plainWords(site + " " + strings.Join(settings.Statuses["working"], " ")))
	for code, duty := range settings.Codes {
		l.codes[fleet.Fold(code)] = duty.Times
	}
	for _, word := range settings.Statuses["working"] {
		l.own[fleet.Fold(word)] = working
	}
	for _, word := range settings.Statuses["off"] {
		l.own[fleet.Fold(word)] = onLeave
	}
	return l.withCodes(l.codes)
}

// declared returns what the config says of text.
func (l lexicon) declared(text string) (v verdict, found bool) {
	if v, found = l.own[fleet.Fold(text)]; found {
		return v, true
	}
	times, found := l.codes[fleet.Fold(text)]
	switch {
	case !found || len(times) > 0:
		return working, found
	case isRest(text):
		return resting, true
	}
	return onLeave, true
}

func isRest(text string) bool {
	plain := plainWords(text)
	return restWords.MatchString(plain) && !strings.Contains(plain, "drop off") ||
		slices.Contains(restCodes, strings.ToUpper(fleet.Fold(text)))
}

// away returns the verdict of any word in text that says that a shift is not worked, or else working.
func (l lexicon) away(text string) verdict {
	plain := hotelNames.ReplaceAllString(plainWords(text), " ")
	isLeaveCode := func(word string) bool {
		v, declared := l.declared(word)
		return declared && v == onLeave && len(word) > 1 || !declared && slices.Contains(leaveCodes, word)
	}
	switch {
	case breakWords.MatchString(plain):
		return onBreak
	case l.isCovering(text), balances.MatchString(plain):
		return working
	case sureLeave.MatchString(plain), likelyLeave.MatchString(plain), slices.ContainsFunc(wordsOf(text), isLeaveCode),
		slices.Contains(leaveCodes, strings.ToUpper(fleet.Fold(text))):
		return onLeave
	case isRest(text):
		return resting
	case cancelWords.MatchString(plain), vacancies.MatchString(plain) && len(wordsOf(text)) <= 2 && !isDoubt(plain):
		return cancelled
	case doubtWords.MatchString(plain):
		return unknown
	}
	return working
}

func (l lexicon) isCovering(text string) bool {
	match := coverWords.FindStringSubmatch(text)
	return match != nil && len(text) < 100 && l.away(match[1]) == working
}

func isDoubt(plain string) bool { return plain == "tbc" || plain == "tba" || plain == "tbd" }

// judgeStatus judges a cell whose purpose is to say whether a shift is worked.
func (l lexicon) judgeStatus(text string) verdict {
	if v, found := l.declared(text); found || text == "" {
		return v
	}
	if v := l.away(text); v != working {
		return v
	}
	if isNo(text) {
		return cancelled
	}
	isStrange := func(word string) bool { return !workingStatuses[word] && !workingNotes[word] }
	words := strings.Fields(plainWords(text))
	if !isYes(text) && (len(words) == 0 || slices.ContainsFunc(words, isStrange)) || strings.Contains(text, "?") ||
		fleet.Fold(text) == "x" {
		return unknown
	}
	return working
}

var carClass = regexp.MustCompile(`(?i)\b\pL[- ]class\b`)

// partOfDay matches a time or a fraction, with which a note may cut a shift short.
var partOfDay = regexp.MustCompile(`\d[:./]\d|\d\s*(?i:[ap]m)|½|\?|->|→`)

// judgeNote judges free text about a shift. A post, a car or the name of a shift says nothing against it.
func (l lexicon) judgeNote(text string) verdict {
	if v, found := l.declared(text); found || text == "" {
		return v
	}
	if v := l.away(text); v != working || l.isCovering(text) || balances.MatchString(plainWords(text)) {
		return v
	}
	if partOfDay.MatchString(text) {
		return unknown
	}
	for _, word := range wordsOf(carClass.ReplaceAllString(text, "")) {
		lower := strings.ToLower(word)
		if _, declared := l.declared(word); !declared && !l.isWorkingWord(lower) {
			return unknown
		}
	}
	return working
}

// isWorkingWord takes any word with a digit for the number of a car or a post.
func (l lexicon) isWorkingWord(lower string) bool {
	return workingStatuses[lower] || workingNotes[lower] || l.ownWords[lower] || strings.ContainsAny(lower, digits)
}

var (
	// tag is like the code of a post, such as GC. Capitals that end in L are more often a kind of leave.
	tag      = regexp.MustCompile(`\b[A-Z]{1,2}[A-KM-Z]\b`)
	notPosts = strings.Fields("TBC TBA TBD NO NOT NA NS DNA SB SBY OUT TRG TRN OJT WFH SUS CX SK LV UA RD RO DO OD OFF")
)

// withoutTags takes the codes of posts out of a note, and returns them.
func (l lexicon) withoutTags(note string) (rest string, tags []string) {
	rest = tag.ReplaceAllStringFunc(note, func(word string) string {
		if l.note(word) != unknown || slices.Contains(notPosts, word) {
			return word
		}
		tags = append(tags, word)
		return ""
	})
	return strings.TrimSpace(rest), tags
}

// described judges a cell that describes a shift, such as its type or title. Unknown words pass there.
func (l lexicon) described(text string) verdict {
	if v, found := l.declared(text); found {
		return v
	}
	if v := l.aside(text); v != working || len(text) <= 3 {
		return v
	}
	return once(l.descriptions, text, l.away)
}

// judgeAside judges a cell in a column of unknown purpose, where only plain words of leave count.
func (l lexicon) judgeAside(text string) verdict {
	plain := plainWords(text)
	if v, found := l.own[fleet.Fold(text)]; found {
		return v
	}
	isCode := slices.Contains(leaveCodes, text)
	if times, declared := l.codes[fleet.Fold(text)]; declared {
		isCode = len(times) == 0 && len(text) > 1
	}
	isAll := func(words *regexp.Regexp) bool { return plain != "" && words.FindString(plain) == plain }
	switch {
	case breakWords.MatchString(plain):
		return onBreak
	case l.isCovering(text), balances.MatchString(plain):
		return working
	case isAll(restWords), plain == "day off", plain == "off day", plain == "rest day", plain == "off duty":
		return resting
	case sureLeave.MatchString(plain), isAll(likelyLeave), isCode:
		return onLeave
	case isAll(cancelWords):
		return cancelled
	case isAll(doubtWords):
		return unknown
	}
	return working
}
