package demo

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
)

// writeInvoices keeps the vendor's invoices for two earlier weeks, which the manager has worked on, and for the last
// whole week, whose findings are still open. It also leaves that last one in the hotel's folder.
func (h *History) writeInvoices(ctx context.Context) error {
	thisWeek := fleet.AddDays(settings.NextWeek(h.Config, h.At), -7)
	earlier := []struct {
		weeksAgo  int
		isSettled bool
	}{{5, true}, {2, false}}
	for _, week := range earlier {
		to := fleet.AddDays(thisWeek, -7*week.weeksAgo)
		if !fleet.AddDays(to, -7).After(h.firstDay()) {
			continue
		}
		if err := h.keepEarlierInvoice(ctx, to, week.isSettled); err != nil {
			return err
		}
	}

	invoice, err := h.invoiceOfWeek(ctx, thisWeek)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(h.Config.Dir(), "invoice.csv"), []byte(invoice.Data), 0o644); err != nil {
		return err
	}
	_, err = h.keepInvoice(ctx, invoice, h.At)
	return err
}

func (h *History) ledger(now time.Time) invoices.Ledger {
	return invoices.Ledger{Config: h.Config, Store: h.Store, Who: h.Who, Now: now}
}

func (h *History) keepInvoice(ctx context.Context, invoice table.Export, at time.Time) (id int64, err error) {
	lines, err := ingest.ReadInvoiceToKeep(invoice, h.Config)
	if err != nil {
		return 0, err
	}
	id, _, err = h.ledger(at).Keep(ctx, lines)
	return id, err
}

// keepEarlierInvoice disputes all that is wrong with a week's invoice. Two days later the vendor repays it. If the
// invoice is not settled, the vendor repays only half of the unknown job, and nothing of the cancelled one.
func (h *History) keepEarlierInvoice(ctx context.Context, to time.Time, isSettled bool) error {
	invoice, err := h.invoiceOfWeek(ctx, to)
	if err != nil {
		return err
	}
	keptAt := fleet.AtClock(fleet.AddDays(to, 1), 10*time.Hour)
	id, err := h.keepInvoice(ctx, invoice, keptAt)
	if err != nil {
		return err
	}
	report, err := h.Store.Billing.InvoiceReport(ctx, id)
	if err != nil {
		return err
	}

	disputed := invoices.Marking{Invoice: id, As: billing.Disputed}
	repaid := invoices.Marking{Invoice: id, As: billing.Recovered}
	halfRepaid := repaid
	for _, d := range report.Disputes {
		disputed.Keys = append(disputed.Keys, d.Key)
		switch {
		case !isSettled && d.Kind == billing.UnknownJob:
			halfRepaid.Keys = []string{d.Key}
			halfRepaid.Amount = d.Amount / 2
		case isSettled || d.Kind != billing.CancelledJob:
			repaid.Keys = append(repaid.Keys, d.Key)
		}
	}

	if err := h.ledger(keptAt).Mark(ctx, disputed); err != nil {
		return err
	}
	for _, marking := range []invoices.Marking{repaid, halfRepaid} {
		if len(marking.Keys) == 0 {
			continue
		}
		if err := h.ledger(fleet.AddDays(keptAt, 2)).Mark(ctx, marking); err != nil {
			return err
		}
	}
	return nil
}

// invoiceOfWeek bills the week that ends at to: its disposal shifts by the hour, and the vendor's transfers to
// Malaysia by the job. The vendor makes one mistake of each kind.
func (h *History) invoiceOfWeek(ctx context.Context, to time.Time) (table.Export, error) {
	from := fleet.AddDays(to, -7)
	account, err := onduty.LoadAccount(ctx, h.Store, h.Config, from, to)
	if err != nil {
		return table.Export{}, err
	}
	rows := [][]string{{"job_id", "department", "start", "end", "vehicles", "amount"}}
	for _, s := range account.Shifts() {
		if isHired(s) && !s.Start.Before(from) {
			rows = append(rows, h.shiftCharge(s.Start, s.End, s.Count))
		}
	}
	// The week's first stand-down is billed as if its notice had begun only when the cars left.
	for _, release := range account.Releases {
		if !release.Shift.Start.Before(from) {
			rows = append(rows, h.shiftCharge(release.From, release.From.Add(h.Config.Disposal.Notice), release.Cars))
			break
		}
	}

	jobs := fleet.Between(h.jobs, from, to)
	rows = append(rows, transferCharges(jobs)...)
	if i := slices.IndexFunc(jobs, func(job fleet.Job) bool { return job.Status == fleet.Cancelled }); i >= 0 {
		rows = append(rows, jobCharge(jobs[i].ID, jobs[i].Department, "90.00"))
	}
	unknownJob := "J" + from.Format("060102") + "-999"
	rows = append(rows, jobCharge(unknownJob, casino, transferRate))
	return table.FromRows("week-of-"+from.Format("2-Jan")+".csv", rows), nil
}

// transferRate is the price of a transfer to Malaysia, as invoice.job_rates in history.yaml agrees it.
const transferRate = "380.00"

// transferCharges bills the transfers to Malaysia that the vendor's cars did. The first three have a mistake each.
func transferCharges(jobs []fleet.Job) [][]string {
	transfers := filter(jobs, func(job fleet.Job) bool {
		isOwnCar := strings.HasPrefix(job.Vehicle, platePrefixes[fleet.InHouse])
		return job.Type == "Malaysia Transfer" && job.Status == fleet.Active && !isOwnCar
	})
	var rows [][]string
	for i, job := range transfers {
		correct := jobCharge(job.ID, job.Department, transferRate)
		toOtherDepartment := jobCharge(job.ID, otherDepartment(job.Department), transferRate)
		switch i {
		case 0:
			rows = append(rows, correct, toOtherDepartment)
		case 1:
			rows = append(rows, toOtherDepartment)
		case 2:
			rows = append(rows, jobCharge(job.ID, job.Department, "420.00"))
		default:
			rows = append(rows, correct)
		}
	}
	return rows
}

func otherDepartment(department string) string {
	if department == casino {
		return concierge
	}
	return casino
}

func jobCharge(id, department, amount string) []string {
	return []string{id, department, "", "", "", amount}
}

func (h *History) shiftCharge(start, end time.Time, cars int) []string {
	amount := fmt.Sprintf("%.2f", float64(cars)*end.Sub(start).Hours()*h.Config.Disposal.HourlyRate)
	return []string{"", "", start.Format(dateAndTime), end.Format(dateAndTime), strconv.Itoa(cars), amount}
}
