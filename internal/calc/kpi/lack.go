package kpi

import (
	"slices"

	"github.com/limobot/limobot/internal/fleet"
)

// Lack is something without which a figure cannot be worked out.
type Lack struct {
	What string `json:"what"`
	// Cure is for the admin.
	Cure string `json:"cure"`
	// Label stands in the figure's place, and Why explains it to a manager. An Ordinary lack is nothing to cure.
	Label    string `json:"-"`
	Why      string `json:"-"`
	Ordinary bool   `json:"-"`
}

func ordinaryLack(what, label, why string) *Lack {
	return &Lack{What: what, Cure: why, Label: label, Why: why, Ordinary: true}
}

func missingField(name, label, purpose string) *Lack {
	return &Lack{
		What: name, Label: label, Why: "The bookings do not say " + purpose + ".",
		Cure: "The bookings have no " + name + " field. Map bookings.columns." + name + " and import them again.",
	}
}

func missingRate(cars, key string) *Lack {
	return &Lack{
		What: "rate", Label: "no rate", Why: "The hourly rate of " + cars + " has not been entered.",
		Cure: "Costs need a rate: set " + key + ".",
	}
}

var (
	noJobs  = ordinaryLack("jobs", "no jobs", "There were no jobs in this time to divide by.")
	noHours = ordinaryLack("shifts", "no shifts",
		"A fleet that had no shifts has no figures that are shares of its hours.")
	noAdvice   = ordinaryLack("advice", "none due", "No report asked for a change in this time.")
	notYet     = ordinaryLack("time", "not yet", "The time is not over.")
	noReport   = ordinaryLack("reports", "no reports", "The bot sent no report in this time.")
	noForecast = ordinaryLack("forecasts", "no forecasts", "No hourly run forecast these hours.")
	noPlan     = ordinaryLack("plan", "no plan",
		"No disposal plan was made for this time, or none was approved or rostered.")

	noStatus   = missingField("status", "no status", "which jobs found no car")
	noBookedAt = missingField("booked_at", "no booking times", "when each job was booked")
	noDriver   = missingField("driver", "no driver", "who drove each job")
	noEnd      = missingField("end", "no end times", "when each job ended")

	noBookings = &Lack{
		What: "bookings", Label: "no bookings", Why: "No bookings are stored for this time.",
		Cure: "No bookings are stored for this time. Load them with `limobot import`.",
	}
	noRoster = &Lack{
		What: "roster", Label: "no roster", Why: "No roster is stored for this time.",
		Cure: "No roster is stored for this time. Load one with `limobot import --roster`.",
	}
	noFleet = &Lack{
		What: "driver or vehicle", Label: "no car named",
		Why: "For over a tenth of the jobs, it is not known which fleet's car did them.",
		Cure: "Over a tenth of the jobs cannot be placed in a fleet. If they have all been given a car, map " +
			"bookings.columns.driver or vehicle, and list under fleet.members those that the roster does not name.",
	}
	noRecord = &Lack{
		What: "records", Label: "no records", Ordinary: true,
		Why:  "No stand-down or call-in had been recorded by this time. Controllers record them on the Now page.",
		Cure: "No stand-down had been recorded by this time. Record them on the dashboard, or with `limobot record`.",
	}
	noBudget = &Lack{
		What: "budget", Label: "no budget", Why: "No budget has been entered for this year.",
		Cure: "For a budget, add the year under budget, as in budget: {2026: 9000000}.",
	}
	noRate = map[fleet.Kind]*Lack{
		fleet.InHouse:  missingRate("in-house drivers", "fleet.in_house_hourly_rate"),
		fleet.Base:     missingRate("base cars", "fleet.base_hourly_rate"),
		fleet.Disposal: missingRate("disposal cars", "disposal.hourly_rate"),
	}
)

// Lacks lists, once each, what the figures of some periods lack. A missing budget or missing reports are not listed.
func Lacks(periods ...Period) []Lack {
	var all []Figure
	for _, p := range periods {
		all = append(all, p.Demand(), p.AdHoc, p.Availability, p.Saved, p.NetSaved, p.Unedited, p.ForecastAccuracy)
		for _, w := range []Work{p.Fleets[fleet.InHouse], p.Fleets[fleet.Base], p.Fleets[fleet.Disposal], p.Total} {
			all = append(all, w.Jobs, w.Productivity, w.Cost, w.CostPerJob)
		}
	}
	return LacksOf(all...)
}

// LacksOf lists, once each, what some figures lack.
func LacksOf(all ...Figure) []Lack {
	lacks := []Lack{}
	for _, f := range all {
		if f.Lacks != nil && f.Lacks != notYet && !slices.Contains(lacks, *f.Lacks) {
			lacks = append(lacks, *f.Lacks)
		}
	}
	return lacks
}
