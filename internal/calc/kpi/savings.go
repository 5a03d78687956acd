package kpi

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// changeTotals is what controllers' recorded changes did to a day's bill, in car-hours at the ordinary rate.
type changeTotals struct{ released, calledIn, fees float64 }

func (t *totaller) addChanges(d *Day) {
	for _, c := range t.Changes {
		hours := float64(c.Vehicles) * fleet.Shift{Start: c.From, End: c.Until}.HoursIn(d.start, d.end)
		if hours <= 0 {
			continue
		}
		if c.Action == fleet.StandDown {
			d.changes.released += hours
		} else {
			d.changes.calledIn += hours
		}
		d.changes.fees += c.Extra(t.Rules) * hours / c.VehicleHours()
	}
}

func (p *Period) addSavings(days []BookDay, recordingSince time.Time) {
	var released, calledIn, fees, forgone priced
	var advice adviceTotals
	for _, d := range days {
		released.add(d, fleet.Disposal, d.changes.released)
		calledIn.add(d, fleet.Disposal, d.changes.calledIn)
		fees.add(d, fleet.Disposal, d.changes.fees)
		forgone.add(d, fleet.Disposal, d.advice.forgoneSaving)
		advice.add(d.advice)
	}

	var noRecords *Lack
	if recordingSince.IsZero() || !recordingSince.Before(p.To) {
		noRecords = noRecord
	}
	if noRecords == nil && !recordingSince.Before(fleet.DaysOn(p.From, 1)) {
		p.SavingsFrom = recordingSince
	}
	p.SavedHours, p.AddedHours = unless(noRecords, released.hours), unless(noRecords, calledIn.hours)
	p.Saved, p.Added, p.Fees = released.cost(noRecords), calledIn.cost(noRecords), fees.cost(noRecords)
	p.NetSavedHours = p.SavedHours.minus(p.AddedHours)
	p.NetSaved = p.Saved.minus(p.Added).minus(p.Fees)

	var noReports *Lack
	if advice.reports == 0 && advice.advised() == 0 {
		noReports = noReport
	}
	p.AdvisedHours = unless(noReports, advice.advised())
	p.Followed = unless(noReports, 100*advice.followed).over(p.AdvisedHours, noAdvice)
	p.ForgoneHours, p.Forgone = unless(noReports, advice.notReleased), forgone.cost(noReports)
	p.NotCalledInHours = unless(noReports, advice.notCalledIn)
}
