package demo

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
)

// writeInvoice bills the last whole week: its disposal shifts by the hour, and the vendor's transfers
// to Malaysia by the job. The vendor then makes one mistake of each kind.
func (h *History) writeInvoice(ctx context.Context) error {
	to := fleet.AddDays(outlook.NextWeek(h.Config, h.At), -7)
	from := fleet.AddDays(to, -7)
	account, err := outlook.Supply(ctx, h.Store, h.Config, from, to)
	rows := [][]string{{"job_id", "department", "start", "end", "vehicles", "amount"}}
	billShift := func(s fleet.Shift) {
		const layout = "2006-01-02 15:04"
		amount := float64(s.Count) * s.End.Sub(s.Start).Hours() * h.Config.Disposal.HourlyRate
		rows = append(rows, []string{"", "", s.Start.Format(layout), s.End.Format(layout), fmt.Sprint(s.Count), fmt.Sprintf("%.2f", amount)})
	}
	for _, s := range account.Shifts() {
		if s.Fleet == fleet.Disposal && !s.Start.Before(from) {
			billShift(s)
		}
	}
	if i := slices.IndexFunc(account.Releases, func(r supply.Release) bool { return !r.Shift.Start.Before(from) }); i >= 0 {
		release := account.Releases[i]
		billShift(fleet.Shift{Start: release.From, End: release.From.Add(h.Config.Disposal.Notice), Count: release.Cars})
	}
	bill := func(job fleet.Job, amount string) {
		rows = append(rows, []string{job.ID, job.Department, "", "", "", amount})
	}
	week := slices.DeleteFunc(slices.Clone(h.jobs), func(j fleet.Job) bool { return j.Start.Before(from) || !j.Start.Before(to) })
	transfers := 0
	for _, job := range week {
		if job.Type != "Malaysia Transfer" || job.Status != fleet.Active || strings.HasPrefix(job.Vehicle, "LH") {
			continue
		}
		amount, other := "380.00", map[string]string{"Casino": "Concierge", "Concierge": "Casino"}[job.Department]
		switch transfers++; transfers {
		case 1:
			bill(job, amount)
			job.Department = other
		case 2:
			job.Department = other
		case 3:
			amount = "420.00"
		}
		bill(job, amount)
	}
	if i := slices.IndexFunc(week, func(j fleet.Job) bool { return j.Status == fleet.Cancelled }); i >= 0 {
		bill(week[i], "90.00")
	}
	bill(fleet.Job{ID: "J" + from.Format("060102") + "-999", Department: "Casino"}, "380.00")
	var text bytes.Buffer
	return cmp.Or(err, csv.NewWriter(&text).WriteAll(rows), os.WriteFile(filepath.Join(h.Config.Dir(), "invoice.csv"), text.Bytes(), 0o644))
}
