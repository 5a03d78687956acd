package dashboard

import (
	"context"

	"github.com/limobot/limobot/internal/store"
)

const journalLength = 100 // on one page

type journalView struct {
	Deeds []store.Deed
	Older int64
}

func readJournal(ctx context.Context, v *visit) (any, error) {
	skip := min(max(v.id("skip"), 0), 1<<30)
	deeds, err := v.Store.Journal(ctx, int(skip), journalLength+1)
	if len(deeds) > journalLength {
		return journalView{deeds[:journalLength], skip + journalLength}, err
	}
	return journalView{Deeds: deeds}, err
}
