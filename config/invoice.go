package config

import (
	"maps"
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// Invoice says how the vendor's bills are written, and what was agreed.
type Invoice struct {
	Columns     map[string][]string `yaml:"columns" doc:"Which column of an invoice holds each field. A column that is named like its field needs no entry."`
	DateOrder   string              `yaml:"date_order" enum:"dmy|mdy|ymd" doc:"The order of day, month and year in dates such as 03/04/2026."`
	Encoding    string              `yaml:"encoding" doc:"The code page of an invoice file that is not Unicode."`
	Sheet       string              `yaml:"sheet" doc:"The name or number of the sheet to read, if several sheets have the columns."`
	Departments map[string][]string `yaml:"departments" doc:"For each department in the bookings, the names that the vendor uses for it, where they differ."`
	JobRates    map[string]float64  `yaml:"job_rates" range:"0.01..100000000" doc:"The agreed price of one job, for each job type."`
}

func (c *Config) checkInvoice() {
	c.checkEncoding("invoice", c.Invoice.Encoding)
	c.Invoice.Columns = c.checkNames("invoice.columns", c.Invoice.Columns, fleet.InvoiceFields)

	departmentOf := map[string]string{} // by the vendor's name for it
	for _, ours := range slices.Sorted(maps.Keys(c.Invoice.Departments)) {
		for _, theirs := range c.Invoice.Departments[ours] {
			if other := departmentOf[fleet.Fold(theirs)]; other != "" && other != ours {
				c.file.Fail("invoice.departments."+ours, "has %s, which is under %s too", words.Quote(theirs), other).
					Curef("keep it under one")
			}
			departmentOf[fleet.Fold(theirs)] = ours
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.Invoice.JobRates)) {
		c.checkTypeExists("invoice.job_rates", name)
	}
}
