package ingest

import (
	"regexp"
	"slices"
	"strings"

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

// mayBeOff reports whether the shift is left out of supply, if only for a doubt.
func (v verdict) mayBeOff() bool { return v >= unknown }

// isSurelyOff reports whether the shift is known not to be worked.
func (v verdict) isSurelyOff() bool { return v >= cancelled }

// isDriverAway reports whether the driver works no other shift at that time either.
func (v verdict) isDriverAway() bool { return v >= resting }

// lexicon judges a roster's words: by the site's own first, and then by the usual ones. How strict it is depends on
// the column. In a status or a note any unknown word is a doubt. In a description only words for absence count, and
// in any other column only the plainest of those.
type lexicon struct {
	codes    map[string][]timeparse.Times // by folded code; empty for a day without work
	own      map[string]verdict           // by folded status or note in roster.statuses
	ownWords map[string]bool              // the words of the working ones among those, and of the site's name

	// A roster has few different cells, each many times, so what they mean is cached here by their text.
	duties                                map[string]dutyResult
	statuses, notes, others, descriptions map[string]verdict
}

func newLexicon(settings config.Roster, site string) lexicon {
	l := lexicon{
		own:      map[string]verdict{},
		ownWords: wordSet(plainWords(site + " " + strings.Join(settings.Statuses["working"], " "))),
	}
	for _, word := range settings.Statuses["working"] {
		l.own[fleet.Fold(word)] = working
	}
	for _, word := range settings.Statuses["off"] {
		l.own[fleet.Fold(word)] = onLeave
	}
	codes := map[string][]timeparse.Times{}
	for code, meaning := range settings.Codes {
		codes[fleet.Fold(code)] = meaning.Times
	}
	return l.withCodes(codes)
}

// withCodes returns a lexicon that has other codes, and empty caches.
func (l lexicon) withCodes(codes map[string][]timeparse.Times) lexicon {
	return lexicon{
		codes:        codes,
		own:          l.own,
		ownWords:     l.ownWords,
		duties:       map[string]dutyResult{},
		statuses:     map[string]verdict{},
		notes:        map[string]verdict{},
		others:       map[string]verdict{},
		descriptions: map[string]verdict{},
	}
}

// memoize returns compute(text), and keeps it in cache unless that is nil.
func memoize[T any](cache map[string]T, text string, compute func(string) T) T {
	if result, found := cache[text]; found {
		return result
	}
	result := compute(text)
	if cache != nil {
		cache[text] = result
	}
	return result
}

// timesOf returns the times of a code for a shift. Any other text has none.
func (l lexicon) timesOf(code string) []timeparse.Times { return l.codes[fleet.Fold(code)] }

// configured returns what the site's own statuses and codes say of text.
func (l lexicon) configured(text string) (v verdict, found bool) {
	folded := fleet.Fold(text)
	if v, found = l.own[folded]; found {
		return v, true
	}
	times, found := l.codes[folded]
	switch {
	case !found:
		return working, false
	case len(times) > 0:
		return working, true
	case isRest(text):
		return resting, true
	}
	return onLeave, true
}

// findAbsence returns the verdict of any word in text that says that a shift is not worked, or else working.
func (l lexicon) findAbsence(text string) verdict {
	plain := hotelNames.ReplaceAllString(plainWords(text), " ")
	switch {
	case breakWords.MatchString(plain):
		return onBreak
	case l.isCovering(text), leaveBalanceWords.MatchString(plain):
		return working
	case sureLeave.MatchString(plain), likelyLeave.MatchString(plain):
		return onLeave
	case slices.ContainsFunc(wordsOf(text), l.isLeaveCode), isCodeIn(leaveCodes, text):
		return onLeave
	case isRest(text):
		return resting
	case cancelWords.MatchString(plain):
		return cancelled
	case vacancyWords.MatchString(plain) && len(wordsOf(text)) <= 2 && !isToBeConfirmed(plain):
		return cancelled
	case doubtWords.MatchString(plain):
		return unknown
	}
	return working
}

// isLeaveCode reports whether one word among others is a code for leave. A single letter could be anything.
func (l lexicon) isLeaveCode(word string) bool {
	if v, found := l.configured(word); found {
		return v == onLeave && len(word) > 1
	}
	return slices.Contains(leaveCodes, word)
}

// isCovering reports whether text says that the driver stands in for someone.
func (l lexicon) isCovering(text string) bool {
	match := coverWords.FindStringSubmatch(text)
	return match != nil && len(text) < 100 && l.findAbsence(match[1]) == working
}

// statusVerdict judges a cell whose purpose is to say whether a shift is worked.
func (l lexicon) statusVerdict(text string) verdict { return memoize(l.statuses, text, l.judgeStatus) }

func (l lexicon) judgeStatus(text string) verdict {
	if v, found := l.configured(text); found || text == "" {
		return v
	}
	if v := l.findAbsence(text); v != working {
		return v
	}
	statusWords := strings.Fields(plainWords(text))
	isUnknown := func(word string) bool { return !workingStatuses[word] && !workingNotes[word] }
	switch {
	case isNo(text):
		return cancelled
	case strings.Contains(text, "?"), fleet.Fold(text) == "x": // a cross may be a tick, or may strike the shift out
		return unknown
	case isYes(text):
		return working
	case len(statusWords) == 0, slices.ContainsFunc(statusWords, isUnknown):
		return unknown
	}
	return working
}

// noteVerdict judges free text about a shift. A post, a car or the name of a shift says nothing against it.
func (l lexicon) noteVerdict(text string) verdict { return memoize(l.notes, text, l.judgeNote) }

func (l lexicon) judgeNote(text string) verdict {
	if v, found := l.configured(text); found || text == "" {
		return v
	}
	if v := l.findAbsence(text); v != working {
		return v
	}
	if l.isCovering(text) || leaveBalanceWords.MatchString(plainWords(text)) {
		return working
	}
	if partOfDay.MatchString(text) {
		return unknown
	}
	for _, word := range wordsOf(carClass.ReplaceAllString(text, "")) {
		if _, isConfigured := l.configured(word); !isConfigured && !l.isWorkingWord(strings.ToLower(word)) {
			return unknown
		}
	}
	return working
}

// isWorkingWord reports whether a word in lower case says nothing against a shift. Any word with a digit is taken
// for the number of a car or a post.
func (l lexicon) isWorkingWord(word string) bool {
	return workingStatuses[word] || workingNotes[word] || l.ownWords[word] || hasDigit(word)
}

// withoutPostTags takes the codes of posts out of a note, and returns them.
func (l lexicon) withoutPostTags(note string) (rest string, tags []string) {
	rest = postTag.ReplaceAllStringFunc(note, func(word string) string {
		if l.noteVerdict(word) != unknown || slices.Contains(notPosts, word) {
			return word
		}
		tags = append(tags, word)
		return ""
	})
	return strings.TrimSpace(rest), tags
}

// descriptionVerdict judges a cell that describes a shift, such as its type or title. Unknown words pass there.
func (l lexicon) descriptionVerdict(text string) verdict {
	if v, found := l.configured(text); found {
		return v
	}
	if v := l.otherVerdict(text); v != working || len(text) <= longestUsualCode {
		return v
	}
	return memoize(l.descriptions, text, l.findAbsence)
}

// longestUsualCode is the length up to which text is more likely a code than a word.
const longestUsualCode = 3

// otherVerdict judges a cell in a column of unknown purpose, where only plain words of leave count.
func (l lexicon) otherVerdict(text string) verdict { return memoize(l.others, text, l.judgeOther) }

func (l lexicon) judgeOther(text string) verdict {
	if v, found := l.own[fleet.Fold(text)]; found {
		return v
	}
	isLeaveCode := slices.Contains(leaveCodes, text)
	if times, isConfigured := l.codes[fleet.Fold(text)]; isConfigured {
		isLeaveCode = len(times) == 0 && len(text) > 1
	}
	plain := plainWords(text)
	isOnly := func(pattern *regexp.Regexp) bool { return plain != "" && pattern.FindString(plain) == plain }

	switch {
	case breakWords.MatchString(plain):
		return onBreak
	case l.isCovering(text), leaveBalanceWords.MatchString(plain):
		return working
	case isOnly(restWords), plain == "day off", plain == "off day", plain == "rest day", plain == "off duty":
		return resting
	case sureLeave.MatchString(plain), isOnly(likelyLeave), isLeaveCode:
		return onLeave
	case isOnly(cancelWords):
		return cancelled
	case isOnly(doubtWords):
		return unknown
	}
	return working
}
