// Package webhook posts alerts and notices to chat services and pings outside monitors.
package webhook

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report"
)

type object = map[string]any

// card is a message for a chat service.
type card struct {
	title, lead string
	facts       []report.Fact
	link        string // to the page on which advice is confirmed
}

const linkText = "Confirm or decline"

// Post sends an alert in the given format: slack, teams or json. The id is the same on every try.
func Post(ctx context.Context, address, format, id string, a report.Alert) error {
	plain := struct {
		ID    string `json:"id"`
		Title string `json:"title"`
		report.Alert
	}{id, a.Title(), a}
	return post(ctx, address, format, card{title: a.Title(), lead: a.Lead(), facts: a.Facts()}, plain)
}

// PostNotice is Post for what is due.
func PostNotice(ctx context.Context, address, format, id string, n report.Notice) error {
	plain := struct {
		ID string `json:"id"`
		report.Notice
	}{id, n}
	return post(ctx, address, format, card{title: n.Title, lead: strings.Join(n.Lines, "\n"), link: n.Link}, plain)
}

func post(ctx context.Context, address, format string, c card, payload any) error {
	switch format {
	case "slack":
		payload = slack(c)
	case "teams":
		payload = teams(c)
	}
	body, err := json.Marshal(payload)
	if err != nil {
		return fault.Permanent(err)
	}
	return send(ctx, http.MethodPost, address, body)
}

// slack uses plain-text blocks, in which a source's words cannot mention a channel or make a link.
func slack(c card) object {
	const longest = 2900 // Slack refuses a section of over 3,000 characters
	section := func(kind, text string) object {
		return object{"type": "section", "text": object{"type": kind, "text": fmt.Sprintf("%.*s", longest, text)}}
	}
	header := object{"type": "header", "text": object{"type": "plain_text", "text": words.Clip(c.title, 140)}}
	blocks := []object{header, section("plain_text", c.lead)}
	for _, fact := range c.facts {
		blocks = append(blocks, section("plain_text", fact.Title+": "+fact.Text))
	}
	if c.link != "" {
		blocks = append(blocks, section("mrkdwn", "<"+c.link+"|"+linkText+">"))
	}
	escape := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
	return object{"text": escape.Replace(c.title), "blocks": blocks}
}

// teams makes the Adaptive Card that a Workflows webhook takes. Text runs, unlike text blocks, are
// not read as Markdown.
func teams(c card) object {
	paragraph := func(bold, plain string) object {
		return object{"type": "RichTextBlock", "inlines": []object{
			{"type": "TextRun", "text": bold + " ", "weight": "Bolder"}, {"type": "TextRun", "text": plain},
		}}
	}
	body := []object{paragraph(c.title+".", c.lead)}
	for _, fact := range c.facts {
		body = append(body, paragraph(fact.Title+":", fact.Text))
	}
	content := object{
		"$schema": "http://adaptivecards.io/schemas/adaptive-card.json", "type": "AdaptiveCard", "version": "1.2", "body": body,
	}
	if c.link != "" {
		content["actions"] = []object{{"type": "Action.OpenUrl", "title": linkText, "url": c.link}}
	}
	attachment := object{"contentType": "application/vnd.microsoft.card.adaptive", "content": content}
	return object{"type": "message", "attachments": []object{attachment}}
}
