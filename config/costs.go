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
	Overheads    map[string]float64 `yaml:"overheads" range:"0..1000000000000" doc:"The fixed costs of one year, under any names that you choose, such as {Insurance: 90000}."`
	PerJob       float64            `yaml:"per_job" range:"0..100000000" doc:"What each job of an in-house car costs in fuel, tolls and the like."`
	Vehicles     []Purchase         `yaml:"vehicles" doc:"The purchases of the hotel's own cars. Each car loses its value evenly over its years."`
	EarlierRates []EarlierRates     `yaml:"earlier_rates" doc:"Prices that applied before today's. If there are none, the whole history is priced at today's rates."`
}

// Purchase is some cars that were bought together.
type Purchase struct {
	Count  int     `yaml:"count" default:"1" range:"1..100000" doc:"How many cars were bought together."`
	Price  float64 `yaml:"price" range:"1..1000000000000" doc:"What each car cost. It is required."`
	Bought date    `yaml:"bought" doc:"The date from which the cars lose value. It is required."`
	Years  int     `yaml:"years" default:"5" range:"1..50" doc:"The number of years over which the cars lose their value."`
	Resale float64 `yaml:"resale" range:"0..1000000000000" doc:"What each car is worth at the end of those years."`
}

// EarlierRates are prices that held up to a date. One that is not given is that of the time after.
type EarlierRates struct {
	Until     date    `yaml:"until" doc:"The last day on which these prices applied. It is required."`
	InHouse   float64 `yaml:"in_house" range:"0.01..100000000" doc:"The price that applied until then in place of fleet.in_house_hourly_rate."`
	Base      float64 `yaml:"base" range:"0.01..100000000" doc:"The price that applied until then in place of fleet.base_hourly_rate."`
	Disposal  float64 `yaml:"disposal" range:"0.01..100000000" doc:"The price that applied until then in place of disposal.hourly_rate."`
	PerJob    float64 `yaml:"per_job" range:"0.01..100000000" doc:"The cost that applied until then in place of costs.per_job."`
	Overheads float64 `yaml:"overheads" range:"0.01..1000000000000" doc:"The yearly amount that applied until then in place of the sum of costs.overheads."`
}

// Budget is what a calendar year may cost, in all or in parts.
type Budget struct {
	Total        float64 `yaml:"total,short" range:"1..1000000000000" doc:"The year's whole budget. If it is not set, it is the sum of fixed, variable and depreciation."`
	Fixed        float64 `yaml:"fixed" range:"0..1000000000000" doc:"The budget for in-house drivers, base cars and overheads."`
	Variable     float64 `yaml:"variable" range:"0..1000000000000" doc:"The budget for disposal cars, their fees, and costs.per_job."`
	Depreciation float64 `yaml:"depreciation" range:"0..1000000000000" doc:"The budget for the loss in value of the hotel's own cars."`
}

// Whole returns the total, however it was given.
func (b Budget) Whole() float64 { return cmp.Or(b.Total, b.Fixed+b.Variable+b.Depreciation) }

// Targets are what the dashboard holds figures against, beside advice.service and the budget. They change no advice.
type Targets struct {
	AdviceFollowed   float64 `yaml:"advice_followed" default:"80%" range:"0..100" doc:"The share of the advised car-hours that controllers should act on. Set it to 0 to have no target."`
	DisposalUse      float64 `yaml:"disposal_use" range:"0..100" doc:"The share of disposal cars' paid hours that should be spent on a job."`
	InHouseUse       float64 `yaml:"in_house_use" range:"0..100" doc:"The share of in-house drivers' paid hours that should be spent on a job."`
	ForecastAccuracy float64 `yaml:"forecast_accuracy" range:"0..100" doc:"The accuracy that the forecast should reach."`
}

func (c *Config) checkCosts() {
	// Between braces a comma begins another entry, so {Insurance: 190,000} has one called 000.
	for _, name := range slices.Sorted(maps.Keys(c.Costs.Overheads)) {
		if _, err := strconv.ParseFloat(name, 64); err == nil {
			c.file.Fail("costs.overheads."+name, "is a number and not a name").
				Curef("write amounts with no commas, as in {Insurance: 190000}")
		}
	}
	for i, p := range c.Costs.Vehicles {
		key := fmt.Sprintf("costs.vehicles[%d]", i)
		switch {
		case p.Price == 0 || p.Bought.day.IsZero():
			c.file.Fail(key, "is incomplete").
				Curef("write it like {count: 10, price: 180000, bought: 2024-03-01, years: 5}")
		case p.Resale > p.Price:
			c.file.Fail(key+".resale", "is more than the price").Curef("give both for one car")
		}
	}
	for i, r := range c.Costs.EarlierRates {
		key := fmt.Sprintf("costs.earlier_rates[%d]", i)
		sameDay := func(other EarlierRates) bool { return other.Until.day.Equal(r.Until.day) }
		switch {
		case r.Until.day.IsZero():
			c.file.Fail(key, "has no last day").Curef("write it like {until: 2025-12-31, disposal: 50}")
		case slices.ContainsFunc(c.Costs.EarlierRates[:i], sameDay):
			c.file.Fail(key+".until", "is the date of an earlier entry too").Curef("put that day's prices in one")
		}
	}
}

func (c *Config) checkBudget() {
	for _, year := range slices.Sorted(maps.Keys(c.Budget)) {
		key, b := "budget."+year, c.Budget[year]
		parts := b.Fixed + b.Variable + b.Depreciation
		lacksDepreciation := len(c.Costs.Vehicles) > 0 && !c.Sets(key+".depreciation")
		lacksPart := !c.Sets(key+".fixed") || !c.Sets(key+".variable") || lacksDepreciation
		switch {
		case !isYear(year):
			c.file.Fail(key, "is not a calendar year").Curef("write it like budget: {2026: 9000000}")
		case b.Total+parts == 0:
			c.file.Fail(key, "has no amount").Curef("give a total, or fixed, variable and depreciation")
		case parts > 0 && lacksPart:
			c.file.Fail(key, "has only some of its parts").
				Curef("give fixed, variable and depreciation, or only a total")
		case parts > 0 && b.Total > 0 && math.Abs(parts-b.Total) >= 1:
			c.file.Fail(key+".total", "is %.0f, but its parts add up to %.0f", b.Total, parts).
				Curef("correct one, or leave it out")
		}
	}
}

func isYear(text string) bool {
	year, err := strconv.Atoi(text)
	return err == nil && year >= 1970 && year <= 2999 && text == strconv.Itoa(year)
}

func (c *Config) checkTargets() {
	shares := map[string]float64{
		"advice_followed":   c.Targets.AdviceFollowed,
		"disposal_use":      c.Targets.DisposalUse,
		"in_house_use":      c.Targets.InHouseUse,
		"forecast_accuracy": c.Targets.ForecastAccuracy,
	}
	for key, share := range shares {
		if share > 0 && share <= 1 {
			c.file.Fail("targets."+key, "is %g%%", share).Curef("give a percentage, such as 80%%")
		}
	}
}

// HourlyRates returns what an hour of one car costs in each fleet, or 0 where that is not set.
func (c *Config) HourlyRates() map[fleet.Kind]float64 {
	return map[fleet.Kind]float64{
		fleet.InHouse:  c.Fleet.InHouseHourlyRate,
		fleet.Base:     c.Fleet.BaseHourlyRate,
		fleet.Disposal: c.Disposal.HourlyRate,
	}
}

// earlierRatesOn returns the earlier prices that held on a day. Each comes from the first entry that had not ended by
// then and gives it. A price that no such entry gives is 0, which means today's.
func (c Costs) earlierRatesOn(day time.Time) (held EarlierRates) {
	earliestFirst := slices.SortedFunc(slices.Values(c.EarlierRates), func(a, b EarlierRates) int {
		return a.Until.day.Compare(b.Until.day)
	})
	for _, r := range earliestFirst {
		if fleet.DayNumber(day) <= fleet.DayNumber(r.Until.day) {
			held.InHouse = cmp.Or(held.InHouse, r.InHouse)
			held.Base = cmp.Or(held.Base, r.Base)
			held.Disposal = cmp.Or(held.Disposal, r.Disposal)
			held.PerJob = cmp.Or(held.PerJob, r.PerJob)
			held.Overheads = cmp.Or(held.Overheads, r.Overheads)
		}
	}
	return held
}

// EarlierRate returns a fleet's hourly rate on a day, or 0 unless costs.earlier_rates gives one.
func (c *Config) EarlierRate(kind fleet.Kind, day time.Time) float64 {
	rates := c.Costs.earlierRatesOn(day)
	switch kind {
	case fleet.InHouse:
		return rates.InHouse
	case fleet.Base:
		return rates.Base
	case fleet.Disposal:
		return rates.Disposal
	}
	return 0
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
	earlier := c.Costs.earlierRatesOn(day)
	budget := c.Budget[strconv.Itoa(day.Year())]
	daysInYear := float64(time.Date(day.Year(), time.December, 31, 0, 0, 0, 0, time.UTC).YearDay())

	return kpi.Prices{
		Hourly:       hourly,
		PerJob:       cmp.Or(earlier.PerJob, c.Costs.PerJob),
		Overheads:    cmp.Or(earlier.Overheads, overheads) / daysInYear,
		Depreciation: c.Costs.depreciationOn(day),
		Budget: kpi.Budget{
			Total:        budget.Whole() / daysInYear,
			Fixed:        budget.Fixed / daysInYear,
			Variable:     budget.Variable / daysInYear,
			Depreciation: budget.Depreciation / daysInYear,
		},
	}
}

// depreciationOn returns the value that the hotel's own cars lose on a day.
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
