package web

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

var (
	ordersReport = regexp.MustCompile(`(?i)request|generate|queue|prepare|create|build|schedule|\brun\b|export|` +
		`anfordern|erstellen|générer|demander|generar|solicitar|gerar|genera|生成|导出|作成`)
	entryIsPending = regexp.MustCompile(
		`(?i)\b(pending|processing|running|in progress|waiting|started|en cours|en attente)\b|[处處処]理中`,
	)
	entryHasEnded = regexp.MustCompile(`(?i)fail|error|expir|cancel|delet|empty|no data|fehl|abgelaufen|échec|失败`)
	digits        = regexp.MustCompile(`\d+`)
	saysReload    = regexp.MustCompile(`(?i)\b(refresh|reload|neu laden|actualis|actualiz|recarg)|刷新`)
)

func saysPending(line string) bool { return proof.SaysQueued(line) || entryIsPending.MatchString(line) }

// link is a link or button, as links.js describes it.
type link struct {
	Key    string   `json:"key"`    // its address, or else its words
	Entry  string   `json:"entry"`  // the line that it has in a list of reports, if it is in one
	Others []string `json:"others"` // the lines of that list that have no such link
}

// pageText is a page's links and lines at one moment.
type pageText struct {
	Links []link   `json:"links"`
	Lines []string `json:"lines"`
}

func textOf(frames []frame) (whole pageText) {
	for _, f := range frames {
		var text pageText
		if f.call(&text, "allLinks") == nil {
			whole.Links = append(whole.Links, text.Links...)
			whole.Lines = append(whole.Lines, text.Lines...)
		}
	}
	return whole
}

// reportOrder is a click that may have asked for a report, with what the page showed just before it.
type reportOrder struct {
	before        pageText
	at            time.Time
	asksForReport bool // by the words that were clicked
	isQueued      bool // the page has shown that the report takes time
}

// noteOrder is called before each click. One that plainly asks for a report outlasts the clicks
// that lead to the list of reports.
func (t *task) noteOrder(m match) {
	var clicked string
	_ = m.call(&clicked, "words") // what has gone has no words
	asks := ordersReport.MatchString(clicked + t.Args.Text + t.Args.Label)
	if asks || t.reportOrder == nil || !t.reportOrder.asksForReport {
		t.reportOrder = &reportOrder{before: textOf(t.frames(t.callCtx)), at: time.Now(), asksForReport: asks}
	}
}

// isNew reports whether l was not on the page before the order. like are the links that match as it does.
func (o *reportOrder) isNew(l link, like []link) bool {
	count := func(links []link) (n int) {
		for _, other := range links {
			if other.Key == l.Key {
				n++
			}
		}
		return n
	}
	// An address may hold a token that changes with each load, and an entry a time such as "5 min ago".
	sameEntry := func(old link) bool { return old.Entry == l.Entry }
	if l.Entry != "" && slices.ContainsFunc(o.before.Links, sameEntry) {
		return false
	}
	// A report that was under way before the order is somebody else's.
	numbers := digits.FindAllString(l.Entry, -1)
	wasUnderWay := len(numbers) > 0 && slices.ContainsFunc(o.before.Lines, func(line string) bool {
		return saysPending(line) && slices.Equal(digits.FindAllString(line, -1), numbers)
	})
	return !wasUnderWay && count(like) > count(o.before.Links)
}

// reportQueue waits for the link to a report that has been ordered, and passes over links to older reports.
type reportQueue struct {
	*task
	began, loaded time.Time
	hasLooked     bool // this is not the first look at the page
	// mayBeOlder is set where the list of reports was first seen after the order, and shows none under way. Its newest
	// report may be the one that was ordered, or an older one.
	mayBeOlder bool
	oldLinks   int // how many links were passed over at the last look
	nth        int // the link to take, or 0 for the usual one
}

// awaitLink returns the step's target, narrowed to the new report if older ones are listed too.
func (t *task) awaitLink() (recipe.Target, error) {
	target := t.Args.Target
	if t.reportOrder == nil && !t.Args.Reload {
		return target, nil
	}
	if t.reportOrder == nil {
		t.reportOrder = &reportOrder{}
	}
	q := reportQueue{task: t, began: time.Now(), loaded: time.Now()}
	if err := t.await(q.ready, q.timeoutError); err != nil {
		return target, err
	}
	if q.nth > 0 {
		target.Nth = q.nth
		t.proofs.Proved("the link to the report appeared after it was asked for")
	} else if q.mayBeOlder {
		t.proofs.Unproved("the report was listed already when the list was first seen, so it may be an older one")
	}
	return target, nil
}

// ready reports whether there is a link to take. If there is none, it may load the page again.
func (q *reportQueue) ready(frames []frame) (bool, error) {
	m, err := find(frames, q.Args.Target, toClick)
	if err != nil {
		return false, err
	}
	order := q.reportOrder
	wasThere := func(line string) bool { return slices.Contains(order.before.Lines, line) }
	newLines := slices.DeleteFunc(textOf(frames).Lines, wasThere)
	announced := order.asksForReport && slices.ContainsFunc(newLines, proof.SaysQueued)
	matchIsAnnouncement := announced && m.LooksDisabled && m.Rank >= inLongerText

	var links []link
	if m.Found && !m.Disabled && !matchIsAnnouncement {
		_ = m.call(&links, "linksLike", asArgument(q.Args.Target)) // a page that has gone has none
	}
	if len(links) > 0 {
		q.noteLinks(links, newLines, announced)
		if nth, ok := q.choose(links, announced); ok {
			q.nth = nth
			return true, nil
		}
	}

	q.hasLooked = true
	q.oldLinks = len(links)
	if announced {
		order.isQueued = true
	}
	if q.Args.Reload || q.wantsReload(newLines) {
		return false, q.reload(frames[0], &q.loaded)
	}
	return false, nil
}

// inLongerText is the rank from which a match is only some words of a sentence, such as "Your
// download is being prepared".
const inLongerText = 2

// noteLinks records what the page shows of the order: whether its report is queued, and which links lead to older
// ones. newLines came after the order, and announced is set if one of them says that a report is being made.
func (q *reportQueue) noteLinks(links []link, newLines []string, announced bool) {
	order := q.reportOrder
	inList := links[0].Entry != ""
	isUnderWay := func(entry string) bool { return q.isUnderWay(entry, newLines) }
	underWay := inList && slices.ContainsFunc(links[0].Others, isUnderWay)
	if underWay || announced || inList && order.asksForReport {
		order.isQueued = true
	}
	if q.takesAnyLink() {
		return
	}

	// The list may be on another page than the order, and then all its links seem new.
	unseen := order.unseen(links)
	isFirstLookAtList := inList && !q.hasLooked
	allSeemNew := len(unseen) == len(links)
	if isFirstLookAtList && (underWay || allSeemNew) {
		order.before.Links = append(order.before.Links, unseen...)
	}
	if underWay {
		q.mayBeOlder = false
	} else if isFirstLookAtList && allSeemNew {
		q.mayBeOlder = true
	}
}

// takesAnyLink reports whether there is no need to tell a new link from an old one.
func (q *reportQueue) takesAnyLink() bool { return !q.reportOrder.isQueued || q.Args.Optional }

// choose reports whether one of the links can be taken. nth counts from 1, and is 0 if the usual link will do.
func (q *reportQueue) choose(links []link, announced bool) (nth int, ok bool) {
	if q.takesAnyLink() {
		return 0, true
	}
	for i, l := range links {
		if q.reportOrder.isNew(l, links) && (q.Args.Nth == 0 || q.Args.Nth == i+1) {
			return i + 1, true
		}
	}
	if inList := links[0].Entry != ""; inList {
		return 0, q.mayBeOlder && time.Since(q.began) > q.reactionTime()
	}
	// A single link may always lead to the latest report. That is ours once the page stops saying "preparing".
	return 0, !announced && q.reloads == 0
}

// isUnderWay reports whether an entry that has no link is the report that is being made.
func (q *reportQueue) isUnderWay(entry string, newLines []string) bool {
	isNews := slices.Contains(newLines, entry)
	if saysPending(entry) {
		return q.reportOrder.asksForReport || isNews
	}
	return q.reportOrder.asksForReport && isNews && hasDigit(entry) && !entryHasEnded.MatchString(entry)
}

// unseen returns those of links that were not there before the order.
func (o *reportOrder) unseen(links []link) []link {
	return slices.DeleteFunc(slices.Clone(links), func(l link) bool { return !o.isNew(l, links) })
}

// wantsReload reports whether the page is waiting for a report and will not learn of it by itself.
func (q *reportQueue) wantsReload(newLines []string) bool {
	state := q.monitor.snapshot()
	if !q.reportOrder.isQueued && !q.reportOrder.asksForReport || state.posted {
		return false // loading the answer to a form again would order the report again
	}
	quiet := time.Since(state.activeAt)
	cameFromServer := state.loadedAt.After(q.reportOrder.at)
	if q.reportOrder.isQueued && cameFromServer || slices.ContainsFunc(newLines, saysReload.MatchString) {
		return quiet > reloadEvery
	}
	// A page that works by script may lose track of the report, so it is first given time.
	return quiet > q.Timeout/2
}

func (q *reportQueue) timeoutError(frames []frame) error {
	cure := "if the report takes longer, raise the timeout"
	if q.reloads == 0 {
		cure += ", and if its page must be loaded again to show it, add reload: true"
	}
	switch {
	case q.oldLinks > 0:
		return fault.Causef("after %s the only links were from before the report was asked for", words.Span(q.Timeout)).
			Curef("%s. If such a link always gives the newest data, add optional: true", cure)
	case q.reportOrder.isQueued:
		return fault.WithCure(fmt.Errorf("the report was not ready in %s", words.Span(q.Timeout)), cure)
	}
	if m, _ := find(frames, q.Args.Target, toClick); m.Disabled {
		return errStayedDisabled
	}
	return q.notFoundError(frames, q.Args.Target, toClick)
}
