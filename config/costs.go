package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
)

// Costs are those that the hourly rates leave out. They are in disposal.currency.
type Costs struct {
	Overheads    map[string]float64 `yaml:"overheads" range:"0..1000000000000" doc:"Fixed costs for a year, by any name, such as {Insurance: 90000}."`
	PerJob       float64            `yaml:"per_job" range:"0..100000000" doc:"What each job of an in-house car costs in fuel, tolls and the like."`
	Vehicles     []Purchase         `yaml:"vehicles" doc:"The hotel's own cars, which lose their value evenly over their years."`
	EarlierRates []EarlierRates     `yaml:"earlier_rates" doc:"Prices that held before today's. Without them, all history is priced at today's."`
}

// Purchase is some cars that were bought together.
type Purchase struct {
	Count  int     `yaml:"count" default:"1" range:"1..100000" doc:"How many cars."`
	Price  float64 `yaml:"price" range:"1..1000000000000" doc:"What each cost. Required."`
	Bought date    `yaml:"bought" doc:"The date from which they lose value. Required."`
	Years  int     `yaml:"years" default:"5" range:"1..50" doc:"Over how many years they do."`
	Resale float64 `yaml:"resale" range:"0..1000000000000" doc:"What each is worth after those years."`
}

// EarlierRates are prices that held up to a date. One that is not given is that of the time after.
type EarlierRates struct {
	Until     date    `yaml:"until" doc:"The last day on which they held. Required."`
	InHouse   float64 `yaml:"in_house" range:"0.01..100000000" doc:"In place of fleet.in_house_hourly_rate."`
	Base      float64 `yaml:"base" range:"0.01..100000000" doc:"In place of fleet.base_hourly_rate."`
	Disposal  float64 `yaml:"disposal" range:"0.01..100000000" doc:"In place of disposal.hourly_rate."`
	PerJob    float64 `yaml:"per_job" range:"0.01..100000000" doc:"In place of costs.per_job."`
	Overheads float64 `yaml:"overheads" range:"0.01..1000000000000" doc:"In place of the sum of costs.overheads."`
}

// Budget is what a calendar year may cost, in all or in parts.
type Budget struct {
	Total        float64 `yaml:"total,short" range:"1..1000000000000" doc:"The whole budget. Without it, the sum of the three parts."`
	Fixed        float64 `yaml:"fixed" range:"0..1000000000000" doc:"For in-house drivers, base cars and overheads."`
	Variable     float64 `yaml:"variable" range:"0..1000000000000" doc:"For disposal cars, their fees, and costs.per_job."`
	Depreciation float64 `yaml:"depreciation" range:"0..1000000000000" doc:"For the loss in value of the hotel's own cars."`
}

// Whole returns the total, however it was given.
func (b Budget) Whole() float64 { return cmp.Or(b.Total, b.Fixed+b.Variable+b.Depreciation) }

// Targets are what the dashboard holds figures against, beside advice.service and the budget. They change no advice.
type Targets struct {
	AdviceFollowed   float64 `yaml:"advice_followed" default:"80%" range:"0..100" doc:"The share of the advised car-hours that controllers should act on. 0 means no target."`
	DisposalUse      float64 `yaml:"disposal_use" range:"0..100" doc:"The share of disposal cars' paid hours that should be spent on a job."`
	InHouseUse       float64 `yaml:"in_house_use" range:"0..100" doc:"The same for in-house drivers."`
	ForecastAccuracy float64 `yaml:"forecast_accuracy" range:"0..100" doc:"The accuracy that the forecast should reach."`
}

func (c *Config) checkCosts() {
	// Between braces, a comma in an amount begins another entry.
	for _, name := range slices.Sorted(maps.Keys(c.Costs.Overheads)) {
		if _, err := strconv.ParseFloat(name, 64); err == nil {
			c.file.Fail("costs.overheads."+name,
				"is a number and not a name; write amounts with no commas, as in {Insurance: 190000}")
		}
	}
	for i, p := range c.Costs.Vehicles {
		key := fmt.Sprintf("costs.vehicles[%d]", i)
		switch {
		case p.Price == 0 || p.Bought.day.IsZero():
			c.file.Fail(key, "is incomplete; write it like {count: 10, price: 180000, bought: 2024-03-01, years: 5}")
		case p.Resale > p.Price:
			c.file.Fail(key+".resale", "is more than the price; give both for one car")
		}
	}
	for i, r := range c.Costs.EarlierRates {
		key := fmt.Sprintf("costs.earlier_rates[%d]", i)
		sameDay := func(other EarlierRates) bool { return other.Until.day.Equal(r.Until.day) }
		switch {
		case r.Until.day.IsZero():
			c.file.Fail(key, "has no last day; write it like {until: 2025-12-31, disposal: 50}")
		case slices.ContainsFunc(c.Costs.EarlierRates[:i], sameDay):
			c.file.Fail(key+".until", "is the date of an earlier entry too; put that day's prices in one")
		}
	}
}

func (c *Config) checkBudget() {
	for _, year := range slices.Sorted(maps.Keys(c.Budget)) {
		key, b := "budget."+year, c.Budget[year]
		parts := b.Fixed + b.Variable + b.Depreciation
		lacksPart := !c.Sets(key+".fixed") || !c.Sets(key+".variable") ||
			len(c.Costs.Vehicles) > 0 && !c.Sets(key+".depreciation")
		number, err := strconv.Atoi(year)
		switch {
		case err != nil || number < 1970 || number > 2999 || year != strconv.Itoa(number):
			c.file.Fail(key, "is not a calendar year; write it like budget: {2026: 9000000}")
		case b.Total+parts == 0:
			c.file.Fail(key, "has no amount; give a total, or fixed, variable and depreciation")
		case parts > 0 && lacksPart:
			c.file.Fail(key, "has only some of its parts; give fixed, variable and depreciation, or only a total")
		case parts > 0 && b.Total > 0 && math.Abs(parts-b.Total) >= 1:
			c.file.Fail(key+".total", "is %.0f, but its parts add up to %.0f; correct one, or leave it out", b.Total, parts)
		}
	}
}

func (c *Config) checkTargets() {
	t := c.Targets
	for key, share := range map[string]float64{
		"advice_followed": t.AdviceFollowed, "disposal_use": t.DisposalUse,
		"in_house_use": t.InHouseUse, "forecast_accuracy": t.ForecastAccuracy,
	} {
		if share > 0 && share <= 1 {
			c.file.Fail("targets."+key, "is %g%%; give a percentage, such as 80%%", share)
		}
	}
}

// ratesOn returns the prices of an earlier time that held on a day. Those that are as today's are 0.
func (c Costs) ratesOn(day time.Time) (held EarlierRates) {
	earliestFirst := slices.SortedFunc(slices.Values(c.EarlierRates), func(a, b EarlierRates) int {
		return a.Until.day.Compare(b.Until.day)
	})
	for _, r := range earliestFirst {
		if fleet.DayNumber(day) <= fleet.DayNumber(r.Until.day) {
			held.InHouse, held.Base = cmp.Or(held.InHouse, r.InHouse), cmp.Or(held.Base, r.Base)
			held.Disposal, held.PerJob = cmp.Or(held.Disposal, r.Disposal), cmp.Or(held.PerJob, r.PerJob)
			held.Overheads = cmp.Or(held.Overheads, r.Overheads)
		}
	}
	return held
}

// EarlierRate returns a fleet's hourly rate on a day, or 0 unless costs.earlier_rates gives one.
func (c *Config) EarlierRate(kind fleet.Kind, day time.Time) float64 {
	r := c.Costs.ratesOn(day)
	return map[fleet.Kind]float64{fleet.InHouse: r.InHouse, fleet.Base: r.Base, fleet.Disposal: r.Disposal}[kind]
}

// PricesOn returns the prices and the budget of one day.
func (c *Config) PricesOn(day time.Time) kpi.Prices {
	hourly := c.HourlyRates()
	for kind, rate := range hourly {
		hourly[kind] = cmp.Or(c.EarlierRate(kind, day), rate)
	}
	overheads := 0.0
	for _, amount := range c.Costs.Overheads {
		overheads += amount
	}
	earlier := c.Costs.ratesOn(day)
	perJob, overheads := cmp.Or(earlier.PerJob, c.Costs.PerJob), cmp.Or(earlier.Overheads, overheads)

	days := float64(time.Date(day.Year(), time.December, 31, 0, 0, 0, 0, time.UTC).YearDay())
	b := c.Budget[strconv.Itoa(day.Year())]
	return kpi.Prices{
		Hourly: hourly, PerJob: perJob, Overheads: overheads / days, Depreciation: c.Costs.depreciationOn(day),
		Budget: kpi.Budget{
			Total: b.Whole() / days,
			Fixed: b.Fixed / days, Variable: b.Variable / days, Depreciation: b.Depreciation / days,
		},
	}
}

func (c Costs) depreciationOn(day time.Time) (loss float64) {
	today := fleet.DayNumber(day)
	for _, p := range c.Vehicles {
		first, end := fleet.DayNumber(p.Bought.day), fleet.DayNumber(p.Bought.day.AddDate(p.Years, 0, 0))
		if today >= first && today < end {
			loss += float64(p.Count) * (p.Price - p.Resale) / float64(end-first)
		}
	}
	return loss
}
