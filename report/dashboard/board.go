package dashboard

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/report"
)

// board is some advice, ready to be answered.
type board struct {
	Status *report.Status
	// Afresh means that the advice allows for changes that were made after the report.
	Afresh bool
	// Open are the lines that are due and unanswered, Answered the other due ones, and Later the outlook.
	Open, Answered, Later []line
	// Seen names the lines, so that nobody answers others than those that the page showed.
	Seen    string
	Message *vendorMessage // for the open lines
	// Late means that the time to call has passed for some of them.
	Late bool

	rosterSeenAt time.Time // for fresh advice
}

// line is a line of advice, with the number by which a form knows it.
type line struct {
	decisions.Item
	Number int
	Detail string
	Names  []string
}

// Unnamed counts the line's cars that have no name.
func (l line) Unnamed() int { return l.Vehicles - len(l.Names) }

func (v *visit) newBoard(status *report.Status, items []decisions.Item, supplyDigest string) *board {
	b := &board{Status: status}
	var open []fleet.Advice
	for i, item := range items {
		l := line{Item: item, Number: i, Detail: status.Detail(item.Advice), Names: item.Cars.List()}
		switch {
		case item.IsOpen():
			b.Open, open = append(b.Open, l), append(open, item.Advice)
			b.Late = b.Late || v.Now.After(item.CallBy)
		case item.Followed > 0 || item.Declined != nil:
			b.Answered = append(b.Answered, l)
		default:
			b.Later = append(b.Later, l)
		}
	}
	shown, _ := json.Marshal([]any{status.At.Unix(), supplyDigest, items}) // which has only plain values
	b.Seen, b.Message = fmt.Sprintf("%.8x", sha256.Sum256(shown)), v.messageFor(open)
	return b
}

// deskBoard returns the advice as it stands: the last report's, or fresh advice if something has changed since.
func (v *visit) deskBoard(ctx context.Context, status *report.Status) (*board, error) {
	standing, err := v.Standing(ctx, status)
	if err != nil {
		return nil, err
	}
	if !standing.Overtaken || !v.IsCurrent(status) {
		items, err := v.Advice(ctx, status)
		return v.newBoard(status, items, standing.Digest), err
	}
	fresh, err := v.server.fresh.get(ctx, v.Desk, status, standing)
	if err != nil {
		return nil, err
	}
	items, err := v.Items(ctx, fresh)
	b := v.newBoard(fresh, items, standing.Digest)
	b.Afresh, b.rosterSeenAt = true, standing.RosterSeenAt
	return b, err
}

// freshAdvice keeps the advice that was last worked out afresh. It then holds still, as a report does, while the
// controller rings the vendor.
type freshAdvice struct {
	sync.Mutex
	key    freshKey
	status *report.Status
}

type freshKey struct {
	config         *config.Config
	report, digest string
}

func (f *freshAdvice) get(
	ctx context.Context, desk decisions.Desk, status *report.Status, standing decisions.Standing,
) (*report.Status, error) {
	f.Lock()
	defer f.Unlock()
	key := freshKey{desk.Config, status.Reference(), standing.Digest}
	if key == f.key {
		return f.status, nil
	}
	fresh, err := desk.Afresh(ctx, status, standing)
	if err != nil {
		return nil, err
	}
	f.key, f.status = key, fresh
	return fresh, nil
}
