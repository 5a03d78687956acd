package scrapers

import (
	"github.com/limobot/limobot/internal/format/table"
)

// These aliases let other programs name the internal types that this package takes and gives.
type (
	// Export is a table as it was fetched, before its columns are understood.
	Export = table.Export
)
