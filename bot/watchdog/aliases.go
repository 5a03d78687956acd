package watchdog

import (
	"github.com/limobot/limobot/internal/store"
)

// These aliases let other programs name the internal types that this package takes and gives.
type (
	// Incident is a failure, from its first alert until it is over.
	Incident = store.Incident
	// Run is the record of one cycle.
	Run = store.Run
)
