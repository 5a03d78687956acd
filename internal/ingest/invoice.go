package ingest

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Managers upload invoices, and only an admin can change the config. So where an error here can, it names config
// keys and commands in its cure and not in its cause.

// longestBilled bounds one line's time. Base cars may be billed by the month.
const longestBilled = 32 * 24 * time.Hour

// fareWords matches a charge type that means the job itself: one of the names for that, after any words for its kind.
// Any other word makes it an extra, as in "transfer surcharge".
var fareWords = regexp.MustCompile(
	`^(base|standard|single|round|airport|hotel|ferry|limo|limousine|car|taxi|van|saloon|sedan)*` +
		`(fare|trip|job|transfer|hire|ride|journey|oneway)+$`)

// invoiceSheet is an invoice that is being read. Each line bills either a job or a shift of hired cars.
type invoiceSheet struct {
	*sheet
	fleets  map[string]fleet.Kind
	types   fleet.Types
	amounts table.Amounts
}

// ReadInvoice reads the vendor's bill. One bad row refuses it, since a total that left rows out would
// be wrong.
func ReadInvoice(e table.Export, c *config.Config) ([]billing.Line, error) {
	return readInvoice(e, c, table.MaxRows)
}

func readInvoice(e table.Export, c *config.Config, maxLines int) ([]billing.Line, error) {
	in, err := openInvoice(e, c)
	if err != nil {
		return nil, err
	}
	if err := in.surveyRows(); err != nil {
		return nil, err
	}

	var lines []billing.Line
	err = in.Each(func(row table.Row) error {
		line, err := in.readLine(row)
		switch {
		case in.isNote(row, line): // a total or a remark need not be readable
			return nil
		case err != nil:
			return in.rowError(row, err)
		case len(lines) == maxLines:
			return fault.Causef("%s has over %s lines, which is the limit", in.Name, words.Number(maxLines)).
				Curef("split it into several files")
		}
		lines = append(lines, line)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(lines) == 0 {
		return nil, fault.Causef("%s has no lines under its header", in.Name).
			Curef("check the file, and invoice.sheet if it has several")
	}
	return lines, nil
}

// openInvoice opens an invoice and binds its columns.
func openInvoice(e table.Export, c *config.Config) (*invoiceSheet, error) {
	source := config.Source{
		Columns:   c.Invoice.Columns,
		DateOrder: c.Invoice.DateOrder,
		Encoding:  c.Invoice.Encoding,
		Sheet:     c.Invoice.Sheet,
	}
	s, err := openSheet(e, "invoice", source, c.Zone(), fleet.InvoiceFields)
	if err != nil {
		return nil, err
	}
	if err := s.bind(fleet.InvoiceFields, "amount"); err != nil {
		return nil, err
	}
	in := &invoiceSheet{sheet: s, fleets: fleetWords(c.Roster.Fleets), types: c.Types()}
	in.guessColumns()

	if !in.has("job_id") && !in.has("start") {
		return nil, in.missingColumnError("job_id", "job_id")
	}
	if in.CutOff {
		return nil, fault.Causef("%s is cut off", in.Name).Curef("save or fetch it again")
	}
	return in, nil
}

// guessColumns joins a Date column to a start that has only times, and finds the number of cars by its usual names.
func (in *invoiceSheet) guessColumns() {
	date := table.Columns(in.Header, "date")
	if len(date) == 1 && in.has("start") && in.source.Columns["start"] == nil && !in.startHasDates() {
		in.columns["start"] = slices.Concat(date, in.columns["start"])
	}
	for _, name := range []string{"cars", "no of cars", "number of cars", "no of vehicles", "number of vehicles"} {
		if found := table.Columns(in.Header, name); len(found) == 1 && in.isOpen("vehicles") {
			in.columns["vehicles"] = found
		}
	}
}

// startHasDates reports whether the start needs no Date column, which may then be the invoice's own.
func (in *invoiceSheet) startHasDates() (dated bool) {
	_ = in.Each(func(row table.Row) error { // an error shows again when the rows are read
		if stamp, err := timeparse.Parse(in.cell(row, "start")); err == nil && stamp.HasDate() && stamp.HasClock() {
			dated = true
		}
		return nil
	})
	return dated
}

// surveyRows learns how amounts and dates are written.
func (in *invoiceSheet) surveyRows() error {
	err := in.Each(func(row table.Row) error {
		in.amounts.Observe(in.cell(row, "amount"))
		// A job's date is known from the bookings, so only shifts' dates need to be understood.
		if in.cell(row, "job_id") == "" {
			in.observeDates(row, in.columns["start"])
			in.observeDates(row, in.columns["end"])
		}
		return nil
	})
	if err != nil {
		return err
	}
	return in.settleDateOrder()
}

// isNote reports whether a row is a total or a remark. Such words may stand in the job's column,
// but an id has a digit in it.
func (in *invoiceSheet) isNote(row table.Row, line billing.Line) bool {
	if line.ForShift() {
		return false
	}
	hasAmount := in.cell(row, "amount") != ""
	if line.JobID == "" && !hasAmount && in.cell(row, "end") == "" && in.cell(row, "hours") == "" {
		return true
	}
	billsJob := hasDigit(line.JobID) && hasAmount && !table.IsTotal(line.JobID)
	return row.IsNote() && !billsJob
}

func (in *invoiceSheet) isFare(chargeType string) bool {
	if _, isJobType := in.types.Find(chargeType); isJobType {
		return true
	}
	return fareWords.MatchString(fleet.Fold(chargeType))
}

// readLine reads a row. Beside an error it still returns the line's texts, which isNote needs.
func (in *invoiceSheet) readLine(row table.Row) (line billing.Line, err error) {
	text := func(field string) string { return nameText(row, in.columns[field]) }
	line = billing.Line{
		File:       in.Name,
		Line:       row.Line,
		Invoice:    text("invoice"),
		JobID:      text("job_id"),
		Department: text("department"),
	}
	if chargeType := text("charge_type"); !in.isFare(chargeType) {
		line.ChargeType = chargeType
	}

	if in.cell(row, "amount") == "" {
		return line, in.fieldError(row, "amount", errBlank)
	}
	if line.Billed, err = in.readAnyNumber(row, "amount", in.amounts.Read); err != nil {
		return line, err
	}
	if line.Rate, err = in.readAnyNumber(row, "rate", in.amounts.Read); err != nil {
		return line, err
	}
	if line.Hours, err = in.readAnyNumber(row, "hours", table.Hours); err != nil {
		return line, err
	}
	if word := text("fleet"); word != "" {
		line.Fleet = in.fleets[fleet.Fold(word)]
		if line.Fleet == "" {
			return line, in.fieldError(row, "fleet", errUnknownBilledFleet)
		}
	}
	if line.Vehicles, err = in.readCount(row, "vehicles", 1, maxVehicles); err != nil {
		return line, err
	}

	if line.JobID == "" && (line.Hours != 0 || in.cell(row, "end") != "") {
		line.Start, line.End, err = in.readShift(row, line.Hours)
	}
	return line, err
}

var errUnknownBilledFleet = errors.New("is not base or disposal, nor listed under roster.fleets")

// readAnyNumber is readNumber with no bounds. A credit is negative.
func (in *invoiceSheet) readAnyNumber(row table.Row, field string, parse numberParser) (float64, error) {
	return in.readNumber(row, field, parse, math.Inf(-1), math.Inf(1))
}

// readShift reads the times of a line that bills cars by the hour. It prefers the line's end to its hours, which
// may be those of all its cars. If the line gives too little to place it, the times are zero, and the check lists
// the line as unchecked.
func (in *invoiceSheet) readShift(row table.Row, hours float64) (start, end time.Time, err error) {
	var none time.Time
	start, hasClock, err := in.readStart(row, in.columns["start"])
	switch {
	case errors.Is(err, errBlank), errors.Is(err, errNoClock):
		return none, none, nil
	case err != nil:
		return none, none, err
	case !hasClock && in.cell(row, "end") == "":
		return none, none, nil
	}

	end, err = in.readEnd(row, in.columns["end"], start)
	if errors.Is(err, errBlank) {
		hours = min(math.Abs(hours), 2*longestBilled.Hours()) // too long to pass below, too short to overflow
		end = start.Add(time.Duration(hours * float64(time.Hour)))
	} else if err != nil {
		return none, none, in.fieldError(row, "end", err)
	}
	if end.Equal(start) {
		end = fleet.AddDays(end, 1)
	}

	start, end = start.Round(time.Minute), end.Round(time.Minute)
	if !end.After(start) || end.Sub(start) > longestBilled {
		return start, start, errors.New("the shift does not end within a month after its start")
	}
	return start, end, nil
}
