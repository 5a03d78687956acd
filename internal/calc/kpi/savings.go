package kpi

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// changeTotals is what controllers' recorded changes did to a day's bill, in car-hours at the ordinary rate.
type changeTotals struct{ released, calledIn, fees float64 }

func (g *aggregator) addChanges(d *Day) {
	for _, c := range g.Changes {
		hours := float64(c.Vehicles) * fleet.Shift{Start: c.From, End: c.Until}.HoursIn(d.start, d.end)
		if hours <= 0 {
			continue
		}
		if c.Action == fleet.StandDown {
			d.changes.released += hours
		} else {
			d.changes.calledIn += hours
		}
		d.changes.fees += c.Extra(g.Rules) * hours / c.VehicleHours()
	}
}

// addSavings sets what the controllers' recorded changes saved and cost.
func (p *Period) addSavings(days []BookDay, recordingSince time.Time) {
	var released, calledIn, fees pricedHours
	for _, d := range days {
		released.add(d, fleet.Disposal, d.changes.released)
		calledIn.add(d, fleet.Disposal, d.changes.calledIn)
		fees.add(d, fleet.Disposal, d.changes.fees)
	}

	var noRecords *Lack
	if recordingSince.IsZero() || !recordingSince.Before(p.To) {
		noRecords = noRecord
	}
	if noRecords == nil && !recordingSince.Before(fleet.DaysOn(p.From, 1)) {
		p.SavingsFrom = recordingSince
	}
	p.SavedHours, p.AddedHours = figureUnless(noRecords, released.hours), figureUnless(noRecords, calledIn.hours)
	p.Saved = released.cost(noRecords)
	p.Added = calledIn.cost(noRecords)
	p.Fees = fees.cost(noRecords)
	p.NetSavedHours = p.SavedHours.minus(p.AddedHours)
	p.NetSaved = p.Saved.minus(p.Added).minus(p.Fees)
}

// addAdviceOutcomes sets how much of the advice was followed, and what ignoring the rest cost.
func (p *Period) addAdviceOutcomes(days []BookDay) {

	var advice adviceTotals

	var forgone pricedHours
	for _, d := range days {
		advice.add(d.advice)
		forgone.add(d, fleet.Disposal, d.advice.forgoneSaving)
	}

	var noReports *Lack
	if advice.reports == 0 && advice.advised() == 0 {
		noReports = noReport
	}
	p.AdvisedHours = figureUnless(noReports, advice.advised())
	p.Followed = figureUnless(noReports, 100*advice.followed).dividedBy(p.AdvisedHours, noAdvice)
	p.ForgoneHours, p.Forgone = figureUnless(noReports, advice.notReleased), forgone.cost(noReports)
	p.NotCalledInHours = figureUnless(noReports, advice.notCalledIn)
}
