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

// BookDay is a day's totals, and whether the stored bookings speak for it.
type BookDay struct {
	*Day
	HasJobs, HasStatus bool
}

func (b *Book) daysIn(from, to time.Time) []BookDay {
	place := func(t time.Time) int {
		i, _ := slices.BinarySearchFunc(b.Days, t, func(d BookDay, t time.Time) int { return d.start.Compare(t) })
		return i
	}
	first := place(from)
	return b.Days[first:max(first, place(to))]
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
func (p Period) Demand() Figure { return known(p.Jobs, p.HasJobs, noBookings) }

// IsSparse reports whether so many of its days lack costs that they cannot be compared with another period's.
func (p Period) IsSparse() bool { return 10*p.CostDays < 9*p.Days }

// LacksShifts reports whether so many jobs have no paid hours behind them that the costs are clearly too low.
func (p Period) LacksShifts() bool { return 50*float64(p.UnpaidJobs) > p.Total.Jobs.Value }

// Period returns the figures of the days in [from, to), which the book must hold.
func (b *Book) Period(from, to time.Time) Period {
	days := b.daysIn(from, to)
	worked := workedDays(days)
	p := Period{From: from, To: to, Days: len(days), CostDays: len(worked), Notes: []string{}}
	p.addJobs(days)
	p.noteDays(len(worked), len(days), "Hours and costs count", "both a roster and bookings")
	p.addWork(worked)
	p.addCosts(worked)
	p.addSavings(days, b.RecordingSince)
	p.addHours(days)
	return p
}

func (p *Period) noteDays(some, all int, subject, which string) {
	if some > 0 && some < all {
		p.Notes = append(p.Notes, fmt.Sprintf("%s only the %d of %d days that have %s.", subject, some, all, which))
	}
}

func (p *Period) addJobs(days []BookDay) {
	var withStatus, dated, adHoc, begun, unserved, cancelled int
	for _, d := range days {
		if !d.HasJobs {
			continue
		}
		p.JobDays++
		p.Jobs += d.demand
		dated += d.dated
		adHoc += d.adHoc
		if d.HasStatus {
			withStatus++
			begun += d.begun
			unserved += len(d.misses)
			cancelled += d.cancelled
		}
	}
	p.HasJobs = p.JobDays > 0
	split := splitLack(p.HasJobs, dated, p.Jobs)
	p.AdHoc, p.Prebooked = unless(split, adHoc), unless(split, p.Jobs-adHoc)

	var status *Lack
	switch {
	case !p.HasJobs:
		status = noBookings
	case withStatus == 0:
		status = noStatus
	}
	p.Unserved, p.Cancelled = unless(status, unserved), unless(status, cancelled)
	p.Availability = unless(status, 100*(begun-unserved)).over(Figure{Value: float64(begun)}, noJobs)
	p.noteDays(p.JobDays, len(days), "Jobs count", "bookings")
	p.noteDays(withStatus, p.JobDays, "Availability counts", "a status")
}
