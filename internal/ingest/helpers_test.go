package ingest_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	. "github.com/limobot/limobot/internal/testkit"
)

// csvFile returns an export of whole lines.
func csvFile(lines string) table.Export { return table.Export{Name: "file.csv", Data: lines + "\n"} }

// at reads a day of March 2026 and a time, such as "13 08:00", in the zone that Config gives a site.
func at(t *testing.T, dayAndTime string) time.Time {
	t.Helper()
	return Time(t, "Asia/Singapore", "2026-03-"+dayAndTime)
}
