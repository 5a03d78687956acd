package config_test

import (
	"fmt"
	"testing"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestEachDayHasItsOwnPrices(t *testing.T) {
	c := Config(t, `
fleet: {in_house_hourly_rate: 30, base_hourly_rate: 40}
disposal: {hourly_rate: 60}
costs:
  overheads: {Insurance: 30000, Garage: 6500}
  per_job: 5
  vehicles: [{count: 2, price: 40000, resale: 3500, bought: 2025-07-01, years: 1}]
  earlier_rates: [{until: 2024-12-31, disposal: 50, overheads: 3660}, {until: 2025-12-31, disposal: 55, base: 35}]
budget: {2025: 365000, 2026: {fixed: 73000, variable: 36500, depreciation: 3650}}`)
	for day, want := range map[string]string{
		"2024-12-31": "30 35 50, overheads 10, depreciation 0, budget {0 0 0 0}",
		"2025-06-30": "30 35 55, overheads 100, depreciation 0, budget {1000 0 0 0}",
		"2025-07-01": "30 35 55, overheads 100, depreciation 200, budget {1000 0 0 0}",
		"2026-06-30": "30 40 60, overheads 100, depreciation 200, budget {310 200 100 10}",
		"2026-07-01": "30 40 60, overheads 100, depreciation 0, budget {310 200 100 10}",
	} {
		p := c.PricesOn(Time(t, "Asia/Singapore", day))
		got := fmt.Sprintf("%g %g %g, overheads %g, depreciation %g, budget %v",
			p.Hourly[fleet.InHouse], p.Hourly[fleet.Base], p.Hourly[fleet.Disposal], p.Overheads, p.Depreciation, p.Budget)
		Equal(t, day, got, want)
	}
}

func TestCostsThatWouldMisleadAreRefused(t *testing.T) {
	const cars = "costs: {vehicles: [{price: 9, bought: 2025-01-01}]}\n"
	for text, want := range map[string]string{
		"budget: {FY26: 100}":                                                "budget.FY26 is not a calendar year",
		"budget: {2026: {fixed: 100}}":                                       "only some of its parts",
		"budget: {2026: {}}":                                                 "has no amount",
		"budget: {2026: {total: 50, fixed: 10, variable: 10}}":               "its parts add up to 20",
		cars + "budget: {2026: {fixed: 10, variable: 10}}":                   "only some of its parts",
		"costs: {vehicles: [{count: 3, price: 100}]}":                        "costs.vehicles[0] is incomplete",
		"costs: {vehicles: [{price: 9, resale: 10, bought: 2025-01-01}]}":    "more than the price",
		"costs: {earlier_rates: [{disposal: 50}]}":                           "has no last day",
		"costs: {earlier_rates: [{until: 2025-01-01}, {until: 2025-01-01}]}": "an earlier entry too",
		"costs: {overheads: {Insurance: 190,000, Garage: 262,500}}":          "write amounts with no commas",
		"targets: {advice_followed: 0.8}":                                    "give a percentage",
	} {
		_, err := config.Load(Write(t, t.TempDir(), "limobot.yaml", "site: {timezone: Asia/Singapore}\n"+text))
		Contains(t, err, want)
	}
}
