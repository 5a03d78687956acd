package bot

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
)

// Chase lets a test take the daemon's turn at a time of its choosing, and sends what that queues.
func (b *Bot) Chase(ctx context.Context, cfg *config.Config, now time.Time) (next time.Time, err error) {
	if next, err = b.chase(ctx, cfg, now); err != nil {
		return next, err
	}
	return next, b.watchdog.Deliver(ctx, cfg, now)
}
