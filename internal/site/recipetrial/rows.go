// Package recipetrial shows a recipe's author what a trial run did: the rows that it fetched (JoinRows), and a page
// with a picture of each step (Film).
package recipetrial

import (
	"errors"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
)

// JoinRows returns a header and then the rows of all the exports, which are the chunks of one run. It needs no
// mapping of the columns. An empty chunk is skipped, but they may not all be empty.
func JoinRows(exports []table.Export, source config.Source) ([][]string, error) {
	opts := table.Options{Encoding: source.Encoding, Sheet: source.Sheet, Setting: "bookings", Join: true}
	if source.Desktop != "" {
		opts.Setting = "roster"
	}
	var rows [][]string
	for _, export := range exports {
		chunk, err := table.Read(export, opts)
		if errors.Is(err, table.ErrEmpty) && len(exports) > 1 {
			continue
		}
		if err != nil {
			return nil, err
		}
		if rows == nil {
			rows = append(rows, chunk.Header)
		}
		err = chunk.Each(func(row table.Row) error {
			rows = append(rows, row.Cells())
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	if rows == nil {
		return nil, table.ErrEmpty
	}
	return rows, nil
}
