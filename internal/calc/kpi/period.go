package kpi

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Book is a run of days, in order.
type Book struct {
	Days []BookDay
	// RecordingSince is when controllers first recorded a change, or zero.
	RecordingSince time.Time
}

// BookDay is a day's totals. HasJobs and HasStatus say whether the stored bookings cover the day, and have statuses.
type BookDay struct {
	*Day
	HasJobs, HasStatus bool
}

func (b *Book) daysIn(from, to time.Time) []BookDay {
	indexOf := func(t time.Time) int {
		i, _ := slices.BinarySearchFunc(b.Days, t, func(d BookDay, t time.Time) int { return d.start.Compare(t) })
		return i
	}
	first := indexOf(from)
	return b.Days[first:max(first, indexOf(to))]
}

// Period is the figures of some whole days. Percentages run to 100.
type Period struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
	// Jobs is demand: all but the cancelled. Where HasJobs is false, its 0 means nothing.
	Jobs      int    `json:"jobs"`
	HasJobs   bool   `json:"has_bookings"`
	Prebooked Figure `json:"prebooked"`
	AdHoc     Figure `json:"ad_hoc"`
	Cancelled Figure `json:"cancelled"`

	Unserved     Figure `json:"unserved"`
	Availability Figure `json:"availability"`

	Total  Work                `json:"total"`
	Fleets map[fleet.Kind]Work `json:"fleets"`

	// Costs add overheads, running costs and depreciation to the fleets' own.
	Costs          Costs  `json:"costs"`
	Budget         Costs  `json:"budget"`
	Overheads      Figure `json:"overheads"`
	Running        Figure `json:"running_costs"`
	FullCostPerJob Figure `json:"full_cost_per_job"`

	// Saved is by recorded stand-downs, and Added by recorded call-ins. Fees are the vendor's extra charges for both.
	SavedHours    Figure `json:"saved_hours"`
	Saved         Figure `json:"saved"`
	AddedHours    Figure `json:"added_hours"`
	Added         Figure `json:"added"`
	Fees          Figure `json:"fees"`
	NetSavedHours Figure `json:"net_saved_hours"`
	NetSaved      Figure `json:"net_saved"`

	// AdvisedHours are the car-hours that reports asked to release or call in, and Followed the share that was done.
	AdvisedHours Figure `json:"advised_hours"`
	Followed     Figure `json:"advice_followed"`
	// Forgone is what the stand-downs that were not followed would have saved, after fees.
	ForgoneHours     Figure `json:"forgone_hours"`
	Forgone          Figure `json:"forgone"`
	NotCalledInHours Figure `json:"not_called_in_hours"`

	Unedited         Figure `json:"unedited"`
	ForecastRMSE     Figure `json:"forecast_rmse"`
	ForecastAccuracy Figure `json:"forecast_accuracy"`
	// ForecastMiss is the mean size of an hour's error. The two means are of the hours that had a forecast.
	ForecastMiss Figure `json:"-"`
	ForecastMean Figure `json:"-"`
	ActualMean   Figure `json:"-"`

	// Days counts them all, JobDays those that have bookings, and CostDays those that have a roster too.
	Days     int `json:"-"`
	JobDays  int `json:"-"`
	CostDays int `json:"-"`
	// UnpaidJobs were done by a fleet on a day for which the roster gives it no hours, so their cost is missing.
	UnpaidJobs int `json:"-"`
	// SavingsFrom is set where changes began to be recorded within the period.
	SavingsFrom time.Time `json:"-"`
	// Notes say which figures rest on only some of the days.
	Notes []string `json:"notes"`
}

// Demand is Jobs as a figure.
func (p Period) Demand() Figure { return figureIf(p.Jobs, p.HasJobs, noBookings) }

// IsSparse reports whether over a tenth of the days lack costs, so that the period cannot be compared with another.
func (p Period) IsSparse() bool { return 10*p.CostDays < 9*p.Days }

// LacksShifts reports whether over 2% of the jobs have no paid hours behind them, so that the costs are too low.
func (p Period) LacksShifts() bool { return 50*float64(p.UnpaidJobs) > p.Total.Jobs.Value }

// Period returns the figures of the days in [from, to), which the book must hold.
func (b *Book) Period(from, to time.Time) Period {
	days := b.daysIn(from, to)
	worked := workedDays(days)
	p := Period{From: from, To: to, Days: len(days), CostDays: len(worked), Notes: []string{}}
	p.addJobs(days)
	p.notePartialDays(len(worked), len(days), "Hours and costs count", "both a roster and bookings")
	p.addWork(worked)
	p.addCosts(worked)
	p.addSavings(days, b.RecordingSince)
	p.addAdviceOutcomes(days)
	p.addUnedited(days)
	p.addForecastErrors(days)
	return p
}

// notePartialDays adds a note if some figures are based on only part of the period.
func (p *Period) notePartialDays(some, all int, subject, which string) {
	if some > 0 && some < all {
		p.Notes = append(p.Notes, fmt.Sprintf("%s only the %d of %d days that have %s.", subject, some, all, which))
	}
}

func (p *Period) addJobs(days []BookDay) {
	var statusDays, withBookedAt, adHoc, started, unserved, cancelled int
	for _, d := range days {
		if !d.HasJobs {
			continue
		}
		p.JobDays++
		p.Jobs += d.demand
		withBookedAt += d.withBookedAt
		adHoc += d.adHoc
		if d.HasStatus {
			statusDays++
			started += d.started
			unserved += len(d.misses)
			cancelled += d.cancelled
		}
	}
	p.HasJobs = p.JobDays > 0
	bookedAtLack := splitLack(p.HasJobs, withBookedAt, p.Jobs)
	p.AdHoc, p.Prebooked = figureUnless(bookedAtLack, adHoc), figureUnless(bookedAtLack, p.Jobs-adHoc)

	var statusLack *Lack
	switch {
	case !p.HasJobs:
		statusLack = noBookings
	case statusDays == 0:
		statusLack = noStatus
	}
	p.Unserved, p.Cancelled = figureUnless(statusLack, unserved), figureUnless(statusLack, cancelled)
	served := started - unserved
	p.Availability = figureUnless(statusLack, 100*served).dividedBy(Figure{Value: float64(started)}, noJobs)
	p.notePartialDays(p.JobDays, len(days), "Jobs count", "bookings")
	p.notePartialDays(statusDays, p.JobDays, "Availability counts", "a status")
}
