// Package webhook posts alerts to chat services and pings outside monitors.
package webhook

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

type object = map[string]any

// Post sends an alert in the given format: slack, teams or json. The id is the same on every try.
func Post(ctx context.Context, address, format, id string, a report.Alert) error {
	var payload any
	switch format {
	case "slack":
		payload = slack(a)
	case "teams":
		payload = teams(a)
	default:
		payload = struct {
			ID    string `json:"id"`
			Title string `json:"title"`
			report.Alert
		}{id, a.Title(), a}
	}
	body, err := json.Marshal(payload)
	if err != nil {
		return fault.Permanent(err)
	}
	return send(ctx, http.MethodPost, address, body)
}

// Ping fetches address and ignores what comes.
func Ping(ctx context.Context, address string) error { return send(ctx, http.MethodGet, address, nil) }

// slack uses plain-text blocks, in which a source's words cannot mention a channel or make a link.
func slack(a report.Alert) object {
	section := func(text string) object {
		return object{"type": "section", "text": object{"type": "plain_text", "text": text}}
	}
	blocks := []object{{"type": "header", "text": object{"type": "plain_text", "text": words.Clip(a.Title(), 140)}}, section(a.Lead())}
	for _, fact := range a.Facts() {
		blocks = append(blocks, section(fact.Title+": "+fact.Text))
	}
	escape := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
	return object{"text": escape.Replace(a.Title()), "blocks": blocks}
}

// teams makes the Adaptive Card that a Workflows webhook takes. Text runs, unlike text blocks, are
// not read as Markdown.
func teams(a report.Alert) object {
	paragraph := func(bold, plain string) object {
		return object{"type": "RichTextBlock", "inlines": []object{
			{"type": "TextRun", "text": bold + " ", "weight": "Bolder"}, {"type": "TextRun", "text": plain},
		}}
	}
	body := []object{paragraph(a.Title()+".", a.Lead())}
	for _, fact := range a.Facts() {
		body = append(body, paragraph(fact.Title+":", fact.Text))
	}
	card := object{"$schema": "http://adaptivecards.io/schemas/adaptive-card.json", "type": "AdaptiveCard", "version": "1.2", "body": body}
	return object{"type": "message", "attachments": []object{{"contentType": "application/vnd.microsoft.card.adaptive", "content": card}}}
}

// send names only the host in its errors, since the rest of the address is the password.
func send(ctx context.Context, method, address string, body []byte) error {
	request, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(body))
	if err != nil || request.URL.Host == "" {
		return fault.Permanent(errors.New("its address is not valid; start it with https://"))
	}
	if request.Close = true; body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := http.DefaultClient.Do(request)
	if failure := new(url.Error); errors.As(err, &failure) {
		return fmt.Errorf("%s cannot be reached (%w); check the address and the network", request.URL.Host, failure.Err)
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, io.LimitReader(response.Body, 1<<16))
	err = fmt.Errorf("%s answered HTTP %d; check that the address is still valid", request.URL.Host, response.StatusCode)
	switch code := response.StatusCode; {
	case code < 300:
		return nil
	case code < 500 && code != http.StatusTooManyRequests && code != http.StatusRequestTimeout:
		return fault.Permanent(err)
	}
	return err
}
