package ingest

import (
	"cmp"
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// longestBilled bounds one line's time. Base cars may be billed by the month.
const longestBilled = 32 * 24 * time.Hour

// fareWords matches a charge type that means the job itself: one of the names for that, after any words for its kind.
// Any other word makes it an extra, as in "transfer surcharge".
var fareWords = regexp.MustCompile(`^(base|standard|single|round|airport|hotel|ferry|limo|limousine|car|taxi|van|saloon|sedan)*` +
	`(fare|trip|job|transfer|hire|ride|journey|oneway)+$`)

type invoice struct {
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

func readInvoice(e table.Export, c *config.Config, mostLines int) ([]billing.Line, error) {
	k := c.Invoice
	source := config.Source{Columns: k.Columns, DateOrder: k.DateOrder, Encoding: k.Encoding, Sheet: k.Sheet}
	s, err := openSheet(e, "invoice", source, c.Zone(), headerScore(source, fleet.InvoiceFields))
	if err == nil {
		err = s.bind(fleet.InvoiceFields, "amount")
	}
	if err != nil {
		return nil, err
	}
	if date := table.Columns(s.Header, "date"); len(date) == 1 && s.has("start") && k.Columns["start"] == nil && !s.startHasDates() {
		s.columns["start"] = append(date, s.columns["start"]...)
	}
	for _, name := range []string{"cars", "no of cars", "number of cars", "no of vehicles", "number of vehicles"} {
		if found := table.Columns(s.Header, name); len(found) == 1 && !s.has("vehicles") && !s.isMapped("vehicles") {
			s.columns["vehicles"] = found
		}
	}
	if !s.has("job_id") && !s.has("start") {
		return nil, s.missing("job_id", "job_id")
	}
	if s.CutOff {
		return nil, fault.Causef("%s is cut off", s.Name).Curef("save or fetch it again")
	}
	in := &invoice{sheet: s, fleets: fleetWords(c.Roster.Fleets), types: c.Types()}
	// A job's date is known from the bookings, so only shifts' dates need to be understood.
	err = s.Each(func(row table.Row) error {
		in.amounts.Observe(in.cell(row, "amount"))
		if in.cell(row, "job_id") == "" {
			s.observe(row, s.columns["start"])
			s.observe(row, s.columns["end"])
		}
		return nil
	})
	if err = cmp.Or(err, s.settleOrder()); err != nil {
		return nil, err
	}
	var lines []billing.Line
	err = s.Each(func(row table.Row) error {
		line, err := in.line(row)
		switch {
		case in.isNote(row, line):
		case err != nil:
			return s.refuse(row, err)
		case len(lines) == mostLines:
			return fault.Causef("%s has over %s lines, which is the limit", s.Name, words.Number(mostLines)).
				Curef("split it into several files")
		default:
			lines = append(lines, line)
		}
		return nil
	})
	if err == nil && len(lines) == 0 {
		err = fault.Causef("%s has no lines under its header", s.Name).
			Curef("check the file, and invoice.sheet if it has several")
	}
	return lines, err
}

// startHasDates reports whether the start needs no Date column, which may then be the invoice's own.
func (s *sheet) startHasDates() (dated bool) {
	_ = s.Each(func(row table.Row) error { // a fault shows again when the rows are read
		stamp, err := timeparse.Parse(s.cell(row, "start"))
		dated = dated || err == nil && stamp.HasDate() && stamp.HasClock()
		return nil
	})
	return dated
}

// isNote reports whether a row is a total or a remark. Such words may stand in the job's column,
// but an id has a digit in it.
func (in *invoice) isNote(row table.Row, l billing.Line) bool {
	if l.ForShift() {
		return false
	}
	if l.JobID+in.cell(row, "amount")+in.cell(row, "end")+in.cell(row, "hours") == "" {
		return true
	}
	return row.IsNote() && (!strings.ContainsAny(l.JobID, "0123456789") || in.cell(row, "amount") == "" || table.IsTotal(l.JobID))
}

func (in *invoice) isFare(chargeType string) bool {
	if _, isJobType := in.types.Find(chargeType); isJobType {
		return true
	}
	return fareWords.MatchString(fleet.Fold(chargeType))
}

func (in *invoice) line(row table.Row) (l billing.Line, err error) {
	text := func(field string) string { return label(row, in.columns[field]) }
	l = billing.Line{File: in.Name, Line: row.Line, Invoice: text("invoice"), JobID: text("job_id"), Department: text("department")}
	if kind := text("charge_type"); !in.isFare(kind) {
		l.ChargeType = kind
	}
	number := func(field string, read func(string) (float64, error)) float64 {
		n, failed := read(in.cell(row, field))
		if in.cell(row, field) == "" {
			if n, failed = 0, nil; field == "amount" {
				failed = errBlank
			}
		}
		if failed != nil {
			err = cmp.Or(err, cellError(row, field, in.columns[field], failed))
		}
		return n
	}
	l.Billed, l.Rate, l.Hours = number("amount", in.amounts.Read), number("rate", in.amounts.Read), number("hours", table.Hours)
	var countErr error
	l.Vehicles, countErr = in.count(row, "vehicles", 1, 10_000)
	if word := text("fleet"); word != "" {
		if l.Fleet = in.fleets[fleet.Fold(word)]; l.Fleet == "" {
			err = cmp.Or(err, cellError(row, "fleet", in.columns["fleet"], errors.New("is not base or disposal, nor listed under roster.fleets")))
		}
	}
	if err = cmp.Or(err, countErr); err == nil && l.JobID == "" && (l.Hours != 0 || in.cell(row, "end") != "") {
		err = in.shift(row, &l)
	}
	return l, err
}

// shift reads the times of a line that bills cars by the hour. Its end comes first, since its hours
// may be those of all its cars.
func (in *invoice) shift(row table.Row, l *billing.Line) (err error) {
	start, hasClock, err := in.start(row, in.columns["start"])
	if errors.Is(err, errBlank) || errors.Is(err, errNoClock) || err == nil && !hasClock && in.cell(row, "end") == "" {
		return nil // it is listed as unchecked
	} else if err != nil {
		return err
	}
	end, err := in.end(row, in.columns["end"], start)
	if errors.Is(err, errBlank) {
		end = start.Add(time.Duration(min(max(l.Hours, -l.Hours), 2*longestBilled.Hours()) * float64(time.Hour)))
	} else if err != nil {
		return cellError(row, "end", in.columns["end"], err)
	}
	if end.Equal(start) {
		end = fleet.AddDays(end, 1)
	}
	if l.Start, l.End = start.Round(time.Minute), end.Round(time.Minute); !l.End.After(l.Start) || l.End.Sub(l.Start) > longestBilled {
		l.End = l.Start
		return errors.New("the shift does not end within a month after its start")
	}
	return nil
}
