package web

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// readResponse takes the JSON that the page fetched after the last input, and after each click on next.
func (t *task) readResponse() (*table.Export, error) {
	return t.readPages("the response from "+words.Clip(t.Args.URL, 80), (*task).responsePage)
}

func (t *task) responsePage(soFar proof.Progress, patience time.Duration) (*tablePage, error) {
	list, err := t.awaitList(soFar.Page > 0, patience)
	if list == nil {
		return nil, err
	}
	p := tablePage{head: [][]string{list.Header}, names: list.Header, rows: list.Rows}
	p.saysMore = (list.More || list.Pages > soFar.Page+1) && !t.Args.IgnoresTotal()
	p.stated = func(proof.Progress) proof.StatedSize {
		if t.Args.Total != nil {
			return t.namedTotal()
		}
		if list.Total < 0 {
			return proof.StatedSize{}
		}
		return proof.StatedSize{Rows: list.Total, RowsText: fmt.Sprint("total: ", list.Total)}
	}
	return &p, nil
}

// awaitList returns the rows of the responses that fit, once no more have come for a while. For a page after the
// first, it returns nil if no response comes within patience.
func (t *task) awaitList(isLaterPage bool, patience time.Duration) (*table.JSONPage, error) {
	settle := t.settleTime()
	if isLaterPage && t.Settle == 0 {
		settle = pageSettle
	}
	began := time.Now()
	var replies []reply
	err := t.await(func([]frame) (bool, error) {
		state := t.monitor.snapshot()
		if state.dataErr != nil {
			return false, state.dataErr
		}
		replies = t.matchingReplies(state.replies)
		if len(replies) == 0 {
			return isLaterPage && time.Since(began) > patience, nil
		}
		last := replies[len(replies)-1]
		// A page that polls one address never falls silent, but each answer is as good as the next.
		polls := len(replies) > 1 && last.url == replies[0].url && time.Since(began) > t.reactionTime()
		return time.Since(last.ended) >= settle || polls, nil
	}, func([]frame) error {
		if len(replies) > 0 {
			return fault.Causef("responses were still coming after %s", words.Span(t.Timeout)).
				Curef("raise the timeout")
		}
		return t.noResponseError()
	})
	if err != nil || len(replies) == 0 {
		return nil, err
	}
	if !isLaterPage {
		t.proofs.Proved("the page asked for the response after the last input")
	}
	return t.joinReplies(replies)
}

// matchingReplies returns the replies to the step's address since the last input, in the order of asking. An
// address that ends as the step's does beats those that only hold it.
func (t *task) matchingReplies(replies []reply) []reply {
	replies = slices.DeleteFunc(replies, func(r reply) bool {
		return !strings.Contains(r.url, t.Args.URL) || !r.began.After(t.lastInputAt)
	})
	endsAlike := func(r reply) bool {
		return strings.HasSuffix(strings.TrimSuffix(withoutQuery(r.url), "/"), t.Args.URL)
	}
	if slices.ContainsFunc(replies, endsAlike) {
		replies = slices.DeleteFunc(replies, func(r reply) bool { return !endsAlike(r) })
	}
	slices.SortStableFunc(replies, func(a, b reply) int { return a.began.Compare(b.began) })
	return replies
}

// joinReplies adds up the batches in which a page fetched its rows. A reply that repeats a row is the
// page asking anew, and takes the place of those before.
func (t *task) joinReplies(replies []reply) (*table.JSONPage, error) {
	var whole table.JSONPage
	for _, r := range replies {
		list, err := t.readReply(r)
		if err != nil {
			return nil, err
		}
		repeats := slices.ContainsFunc(list.Rows, func(row []string) bool {
			return slices.ContainsFunc(whole.Rows, func(known []string) bool { return slices.Equal(row, known) })
		})
		switch {
		case len(whole.Rows) == 0 || repeats:
			whole = list
		case len(list.Rows) > 0 && !slices.Equal(list.Header, whole.Header):
			return nil, fault.Causef("responses with different columns fit, among them %s", withoutQuery(r.url)).
				Curef("give more of the address")
		default:
			whole.Rows = append(whole.Rows, list.Rows...)
			whole.More = list.More
			whole.Pages = list.Pages - len(replies) + 1 // the batches count as one page
		}
	}
	return &whole, nil
}

func (t *task) readReply(r reply) (table.JSONPage, error) {
	page := t.browser.Context(t.callCtx).PageFromSession(r.session)
	body, err := proto.NetworkGetResponseBody{RequestID: r.id}.Call(page)
	if err != nil {
		return table.JSONPage{}, fault.Causef("the browser no longer has that response (%w)", err).
			Curef("fetch fewer days at once with chunk")
	}
	if decoded, err := base64.StdEncoding.DecodeString(body.Body); body.Base64Encoded && err == nil {
		body.Body = string(decoded)
	}
	list, err := table.ReadJSONPage(strings.TrimPrefix(body.Body, "\ufeff"), t.Args.List)
	if err != nil {
		return list, fmt.Errorf("%s: %w", withoutQuery(r.url), err)
	}
	return list, nil
}

func (t *task) noResponseError() error {
	var addresses []string
	for _, r := range t.monitor.snapshot().replies {
		if strings.Contains(r.url, t.Args.URL) {
			return fault.Causef("the page fetched %s only before the last input", withoutQuery(r.url)).
				Curef("put this step straight after the one that loads the rows")
		}
		addresses = append(addresses, strings.TrimPrefix(withoutQuery(r.url), originOf(r.url)))
	}
	slices.Sort(addresses)
	nearest := recipe.DescribeNearest(t.Args.URL, slices.Compact(addresses))
	return fault.Causef("the page fetched no such address%s", nearest).
		Curef("correct it by the Network panel of the browser's developer tools")
}
