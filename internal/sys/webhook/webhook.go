// Package webhook posts messages to chat services and other HTTP endpoints, and pings outside monitors. Start with
// Post. A webhook's address is its password, so no error from this package shows more of it than the host.
package webhook

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

type object = map[string]any

// Message is what is posted. Slack and Teams get a card that is made of its texts.
type Message struct {
	Title, Lead string
	Facts       []Fact
	Link        string // to the page on which advice is confirmed, if any
	// Data is what a webhook of the json format gets in place of a card.
	Data any
}

// Fact is one titled paragraph of a Message.
type Fact struct{ Title, Text string }

const linkText = "Confirm or decline"

// Post sends a message in the given format: slack, teams or json.
func Post(ctx context.Context, address, format string, m Message) error {
	payload := m.Data
	switch format {
	case "slack":
		payload = slackPayload(m)
	case "teams":
		payload = teamsPayload(m)
	}
	body, err := json.Marshal(payload)
	if err != nil {
		return fault.Permanent(err)
	}
	return send(ctx, http.MethodPost, address, body)
}

// slackPayload uses plain-text blocks, in which a source's words cannot mention a channel or make a link.
func slackPayload(m Message) object {
	const longest = 2900 // Slack refuses a section of over 3,000 characters
	section := func(kind, text string) object {
		return object{"type": "section", "text": object{"type": kind, "text": fmt.Sprintf("%.*s", longest, text)}}
	}
	header := object{"type": "header", "text": object{"type": "plain_text", "text": words.Clip(m.Title, 140)}}
	blocks := []object{header, section("plain_text", m.Lead)}
	for _, fact := range m.Facts {
		blocks = append(blocks, section("plain_text", fact.Title+": "+fact.Text))
	}
	if m.Link != "" {
		blocks = append(blocks, section("mrkdwn", "<"+m.Link+"|"+linkText+">"))
	}
	escape := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
	return object{"text": escape.Replace(m.Title), "blocks": blocks}
}

// teamsPayload makes the Adaptive Card that a Workflows webhook takes. Text runs, unlike text blocks, are
// not read as Markdown.
func teamsPayload(m Message) object {
	paragraph := func(bold, plain string) object {
		return object{"type": "RichTextBlock", "inlines": []object{
			{"type": "TextRun", "text": bold + " ", "weight": "Bolder"}, {"type": "TextRun", "text": plain},
		}}
	}
	body := []object{paragraph(m.Title+".", m.Lead)}
	for _, fact := range m.Facts {
		body = append(body, paragraph(fact.Title+":", fact.Text))
	}
	content := object{
		"$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
		"type":    "AdaptiveCard",
		"version": "1.2",
		"body":    body,
	}
	if m.Link != "" {
		content["actions"] = []object{{"type": "Action.OpenUrl", "title": linkText, "url": m.Link}}
	}
	attachment := object{"contentType": "application/vnd.microsoft.card.adaptive", "content": content}
	return object{"type": "message", "attachments": []object{attachment}}
}
