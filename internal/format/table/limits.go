package table

import "github.com/limobot/limobot/internal/sys/fault"

// Limits, far above real use. One hotel's year is about 100,000 rows and 15 MB.
const (
	MaxFileBytes     = 256 << 20
	MaxUnpackedBytes = 1 << 30 // of a workbook or an archive
	MaxRows          = 5_000_000
	MaxColumns       = 1000
	MaxHeldCells     = 5_000_000 // of a table that is held in memory, as a roster is
	MaxCellBytes     = 128 << 10
)

// usage is how much of the limits an export has taken up, in all of its parts.
type usage struct {
	bytes, rows int
	unpacked    uint64 // bytes of the files in an archive
}

var (
	errTooManyRows = fault.Causef("it has over %d million rows", MaxRows/1_000_000).
			Curef("export a shorter range of dates")
	errTooMuchText = fault.Causef("its cells hold over %d MB", MaxFileBytes>>20).
			Curef("export a shorter range of dates")
)

func errLongCell(line int) error {
	return fault.Causef("line %d has a cell of over %d KB", line, MaxCellBytes>>10).
		Curef("check that the file is a table")
}

func errWideRow(line int) error {
	return fault.Causef("line %d has over %d columns", line, MaxColumns).Curef("export fewer")
}
