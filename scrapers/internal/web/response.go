package web

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// response takes the JSON that the page fetched after the last input, and after each click on next.
func (t *task) response() (*table.Export, error) {
	return t.readPages("the response from "+words.Clip(t.Args.URL, 80), func(t *task, sofar proof.Progress, patience time.Duration) (*page, error) {
		list, err := t.awaitList(sofar.Page > 0, patience)
		if list == nil {
			return nil, err
		}
		p := page{head: [][]string{list.Header}, names: list.Header, rows: list.Rows}
		if list.More {
			p.pager = "the response's link to a next page"
		}
		p.stated = func(proof.Progress) proof.Stated {
			if list.Total < 0 {
				return proof.Stated{}
			}
			return proof.Stated{Rows: list.Total, RowWords: fmt.Sprint("total: ", list.Total)}
		}
		return &p, nil
	})
}

// awaitList returns the rows of the newest response that fits, once no newer has come for a while.
// With mayLack, it returns nil if none comes within patience.
func (t *task) awaitList(mayLack bool, patience time.Duration) (*table.JSONPage, error) {
	settle := t.settle()
	if mayLack && t.Settle == 0 {
		settle = pageSettle
	}
	began := time.Now()
	var newest *reply
	err := t.await(func([]frame) (bool, error) {
		state := t.watch.look()
		if state.dataErr != nil {
			return false, state.dataErr
		}
		newest = nil
		for i, r := range state.replies {
			if strings.Contains(r.url, t.Args.URL) && r.began.After(t.actedAt) && (newest == nil || r.began.After(newest.began)) {
				newest = &state.replies[i]
			}
		}
		if newest == nil {
			return mayLack && time.Since(began) > patience, nil
		}
		// A page that asks again and again never falls silent, but each of its answers is as good as the next.
		return time.Since(newest.ended) >= settle || time.Since(began) > t.reaction(), nil
	}, func([]frame) error { return t.noResponse() })
	if err != nil || newest == nil {
		return nil, err
	}
	body, err := proto.NetworkGetResponseBody{RequestID: newest.id}.Call(t.browser.Context(t.calls).PageFromSession(newest.session))
	if err != nil {
		return nil, fmt.Errorf("the browser no longer has that response (%w); fetch fewer days at once with chunk", err)
	}
	if decoded, err := base64.StdEncoding.DecodeString(body.Body); body.Base64Encoded && err == nil {
		body.Body = string(decoded)
	}
	list, err := table.ReadJSONPage(strings.TrimPrefix(body.Body, "\ufeff"), t.Args.List)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", withoutQuery(newest.url), err)
	}
	if !mayLack {
		t.proofs.Held("the page asked for the response after the last input")
	}
	return &list, nil
}

func (t *task) noResponse() error {
	var addresses []string
	for _, r := range t.watch.look().replies {
		if strings.Contains(r.url, t.Args.URL) {
			return fmt.Errorf("the page fetched %s only before the last input; put this step straight after the one that loads the rows",
				withoutQuery(r.url))
		}
		addresses = append(addresses, strings.TrimPrefix(withoutQuery(r.url), originOf(r.url)))
	}
	slices.Sort(addresses)
	return fmt.Errorf("the page fetched no such address%s; correct it by the Network panel of the browser's developer tools",
		recipe.Nearest(t.Args.URL, slices.Compact(addresses)))
}
