package dashboard

import (
	"context"

	"github.com/limobot/limobot/internal/store"
)

var journalPage = page{Path: "/journal", Title: "Who changed what", template: "journal.html", read: readJournal}

type journalView struct {
	Entries []store.AuditEntry
	// Older is how many entries the next page skips, or 0 if there is no next page.
	Older int64
}

func readJournal(ctx context.Context, v *visit) (any, error) {
	const (
		pageLength  = 100
		mostSkipped = 1 << 30
	)
	skip := min(max(v.intField("skip"), 0), mostSkipped)
	// One entry more shows whether there is a next page.
	entries, err := v.Store.Decisions.Journal(ctx, int(skip), pageLength+1)
	if err != nil {
		return nil, err
	}
	if len(entries) > pageLength {
		return journalView{Entries: entries[:pageLength], Older: skip + pageLength}, nil
	}
	return journalView{Entries: entries}, nil
}
