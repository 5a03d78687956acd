package watchdog

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/internal/sys/webhook"
	"github.com/limobot/limobot/report"
)

// postMessage posts a message from the outbox, whose content is a notice or an alert as JSON.
func postMessage(ctx context.Context, c *config.Config, to hook, msg store.Message, content []byte) error {
	if msg.Kind == store.KindDue {
		var notice report.Notice
		if err := json.Unmarshal(content, &notice); err != nil {
			return damagedMessage(err)
		}
		return postNotice(ctx, c, to, msg.MessageID, notice)
	}
	var alert report.Alert
	if err := json.Unmarshal(content, &alert); err != nil {
		return damagedMessage(err)
	}
	return postAlert(ctx, c, to, msg.MessageID, alert)
}

// postAlert posts an alert. The id is the same on every try, so that a receiver can drop duplicates.
func postAlert(ctx context.Context, c *config.Config, to hook, id string, alert report.Alert) error {
	data := struct {
		ID    string `json:"id"`
		Title string `json:"title"`
		report.Alert
	}{id, alert.Title(), alert}
	message := webhook.Message{Title: alert.Title(), Lead: alert.Lead(), Data: data}
	for _, fact := range alert.Facts() {
		message.Facts = append(message.Facts, webhook.Fact{Title: fact.Title, Text: fact.Text})
	}
	return post(ctx, c, to, message)
}

// postNotice is postAlert for the advice that is due.
func postNotice(ctx context.Context, c *config.Config, to hook, id string, notice report.Notice) error {
	data := struct {
		ID string `json:"id"`
		report.Notice
	}{id, notice}
	lead := strings.Join(notice.Lines, "\n")
	return post(ctx, c, to, webhook.Message{Title: notice.Title, Lead: lead, Link: notice.Link, Data: data})
}

func post(ctx context.Context, c *config.Config, to hook, message webhook.Message) error {
	return callURL(ctx, c, to.name, to.URL, func(ctx context.Context, address string) error {
		return webhook.Post(ctx, address, to.Format, message)
	})
}

func pingHeartbeat(ctx context.Context, c *config.Config) error {
	return callURL(ctx, c, "the heartbeat", c.Watchdog.Heartbeat, webhook.Ping)
}

// callURL fills in the secrets of a configured URL and passes it to call. A failure is reported under name.
func callURL(ctx context.Context, c *config.Config, name, url string, call func(context.Context, string) error) error {
	address, err := secret.Expand(url, c.Dir())
	if err != nil {
		return fmt.Errorf("%s failed: %w", name, err)
	}
	ctx, cancel := context.WithTimeout(ctx, c.Mail.Timeout)
	defer cancel()
	if err := call(ctx, strings.TrimSpace(address)); err != nil {
		return fmt.Errorf("%s failed: %w", name, err)
	}
	return nil
}
