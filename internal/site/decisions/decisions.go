// Package decisions checks and records what people decide, whether they say it on the dashboard or on the command
// line. Everything is a method of Desk, with a file for each kind of decision: cars stood down or called in (changes),
// orders approved (plans), events entered, service levels raised, and doubts settled. Each decision is written to the
// journal, with who made it.
package decisions

import (
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// Desk takes one person's decisions at one moment.
type Desk struct {
	Config *config.Config
	Store  *store.Store
	Who    string
	Now    time.Time
}

// journalEntry says that the person at the desk has just done something.
func (d Desk) journalEntry(what string) store.AuditEntry {
	return store.AuditEntry{At: d.Now, Who: d.Who, What: what}
}
