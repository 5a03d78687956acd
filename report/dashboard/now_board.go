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

// adviceBoard is a report's advice as the Now page and the link's page show it, ready to be answered.
type adviceBoard struct {
	Status *report.Status
	// Afresh means that the advice allows for changes that were made after the report.
	Afresh bool
	// Open are the lines that are due and unanswered, Answered the other due ones, and Later the outlook.
	Open, Answered, Later []adviceLine
	// Seen is a digest of the lines. The form carries it back, so that nobody answers lines that they were not shown.
	Seen    string
	Message *vendorMessage // for the open lines
	// Late means that the time to call has passed for some of them.
	Late bool

	rosterSeenAt time.Time // for fresh advice
}

// adviceLine is a line of advice, with the number by which a form knows it.
type adviceLine struct {
	decisions.Item
	Number int
	Detail string
	Names  []string
}

// Unnamed counts the line's cars that have no name.
func (l adviceLine) Unnamed() int { return l.Vehicles - len(l.Names) }

func (v *visit) newBoard(status *report.Status, items []decisions.Item, supplyDigest string) *adviceBoard {
	b := &adviceBoard{Status: status}
	var open []fleet.Advice
	for i, item := range items {
		l := adviceLine{Item: item, Number: i, Detail: status.Detail(item.Advice), Names: item.Cars.List()}
		switch {
		case item.IsOpen():
			b.Open = append(b.Open, l)
			open = append(open, item.Advice)
			if v.Now.After(item.CallBy) {
				b.Late = true
			}
		case item.Followed > 0 || item.Declined != nil:
			b.Answered = append(b.Answered, l)
		default:
			b.Later = append(b.Later, l)
		}
	}
	b.Message = v.messageFor(open)

	shown, _ := json.Marshal([]any{status.At.Unix(), supplyDigest, items}) // plain values cannot fail
	b.Seen = fmt.Sprintf("%.8x", sha256.Sum256(shown))
	return b
}

// deskBoard returns the advice as it stands: the last report's, or fresh advice if something has changed since.
func (v *visit) deskBoard(ctx context.Context, status *report.Status) (*adviceBoard, error) {
	standing, err := v.CurrentSupply(ctx, status)
	if err != nil {
		return nil, err
	}
	if !standing.Overtaken || !v.IsCurrent(status) {
		items, err := v.Advice(ctx, status)
		if err != nil {
			return nil, err
		}
		return v.newBoard(status, items, standing.Digest), nil
	}

	fresh, err := v.server.freshAdvice.get(ctx, v.Desk, status, standing)
	if err != nil {
		return nil, err
	}
	items, err := v.Items(ctx, fresh)
	if err != nil {
		return nil, err
	}
	b := v.newBoard(fresh, items, standing.Digest)
	b.Afresh = true
	b.rosterSeenAt = standing.RosterSeenAt
	return b, nil
}

// freshAdviceCache keeps the advice that was last worked out between two reports. That advice then stays the same, as
// a report's does, while the controller rings the vendor.
type freshAdviceCache struct {
	sync.Mutex
	key    freshKey
	status *report.Status
}

type freshKey struct {
	config         *config.Config
	report, digest string
}

func (f *freshAdviceCache) get(
	ctx context.Context, desk decisions.Desk, status *report.Status, standing decisions.CurrentSupply,
) (*report.Status, error) {
	f.Lock()
	defer f.Unlock()
	key := freshKey{config: desk.Config, report: status.Reference(), digest: standing.Digest}
	if key == f.key {
		return f.status, nil
	}
	fresh, err := desk.Readvise(ctx, status, standing)
	if err != nil {
		return nil, err
	}
	f.key, f.status = key, fresh
	return fresh, nil
}
