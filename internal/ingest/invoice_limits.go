package ingest

import (
	"archive/zip"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The limits of an invoice that is kept. They are tighter than an export's, since the daemon checks it again and again.
const (
	MaxInvoiceBytes    = 10 << 20
	MaxInvoiceUnpacked = 100 << 20
	MaxInvoiceLines    = 20_000

	maxInvoiceText = 200 // characters in one field
	// Shifts are matched minute by minute, so these two bound the memory of a check.
	maxInvoiceDays  = 400
	maxInvoiceHours = 200_000
)

// InvoiceTooLarge is the error for a file of over MaxInvoiceBytes.
func InvoiceTooLarge(name string) error {
	return fault.Causef("%s is over %d MB, which is the limit", name, MaxInvoiceBytes>>20).
		Curef("save only its table as CSV, or split it into several files")
}

// ReadInvoiceToKeep is ReadInvoice within the limits.
func ReadInvoiceToKeep(e table.Export, c *config.Config) ([]billing.Line, error) {
	if len(e.Data) > MaxInvoiceBytes {
		return nil, InvoiceTooLarge(e.Name)
	}
	if unpackedSize(e.Data, true) > MaxInvoiceUnpacked {
		return nil, fault.Causef("%s unpacks to over %d MB, which is the limit", e.Name, MaxInvoiceUnpacked>>20).
			Curef("save only its table as CSV")
	}
	lines, err := readInvoice(e, c, MaxInvoiceLines)
	if err != nil {
		return nil, err
	}
	if err := checkLinesToKeep(lines); err != nil {
		return nil, err
	}
	return lines, nil
}

// unpackedSize adds up the sizes that an archive states, which its reader enforces, and with lookInside those of the
// archives in it. It stops once past the limit. Data that is no archive, or a damaged one, counts for nothing here
// and gets its error when it is read.
func unpackedSize(data string, lookInside bool) (size uint64) {
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		return 0
	}
	for _, f := range archive.File {
		size += min(f.UncompressedSize64, MaxInvoiceUnpacked+1)
		if lookInside && size <= MaxInvoiceUnpacked {
			size += unpackedSize(innerArchive(f), false)
		}
		if size > MaxInvoiceUnpacked {
			break
		}
	}
	return size
}

// innerArchive returns a packed file if it is an archive itself, as a zipped workbook is, and otherwise "".
func innerArchive(f *zip.File) string {
	content, err := f.Open()
	if err != nil {
		return ""
	}
	defer content.Close()
	var data strings.Builder
	if _, err := io.CopyN(&data, content, 2); err != nil || data.String() != "PK" {
		return ""
	}
	if _, err := io.Copy(&data, content); err != nil {
		return ""
	}
	return data.String()
}

func checkLinesToKeep(lines []billing.Line) error {
	file := lines[0].File
	hours := 0.0
	for _, line := range lines {
		hours += line.End.Sub(line.Start).Hours()
		for _, text := range []string{line.Invoice, line.JobID, line.Department, line.ChargeType} {
			if utf8.RuneCountInString(text) > maxInvoiceText {
				return fault.Causef("%s:%d: %s has over %d characters, which is the limit",
					file, line.Line, words.Quote(text), maxInvoiceText).
					Curef("shorten it")
			}
		}
	}

	if from, to := billing.ShiftSpan(lines); to.Sub(from) > maxInvoiceDays*24*time.Hour {
		return fault.Causef("%s bills shifts from %s to %s, and the limit is %d days",
			file, from.Format("2 Jan 2006"), to.Format("2 Jan 2006"), maxInvoiceDays).
			Curef("correct or split it")
	}
	if hours > maxInvoiceHours {
		return fault.Causef("%s bills over %s hours of shifts, which is the limit",
			file, words.Number(maxInvoiceHours)).
			Curef("split it into several files")
	}
	return nil
}
