package bot

import (
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/store"
)

// These aliases let other programs name the internal types that this package takes and gives.
type (
	// ImportChanges counts the stored rows that an import added, updated and removed.
	ImportChanges = store.Changes
	// ImportTally counts the rows that an import read, kept and rejected.
	ImportTally = ingest.Tally
)
