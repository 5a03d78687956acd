package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/present"
)

// Status is the result of one cycle. As JSON, it is what `limobot run --json` prints.
type Status struct {
	Site    string    `json:"site"`
	At      time.Time `json:"at"`
	Verdict string    `json:"verdict"`
	// Stale means that a source or the forecast could not be trusted.
	Stale bool `json:"stale"`
	// Withheld says why no stand-down is advised although the data is not stale.
	Withheld string `json:"withheld,omitempty"`
	// SupplyKnown is false where there is no roster for these hours, and supply and balance mean nothing.
	SupplyKnown bool `json:"supply_known"`
	HistoryDays int  `json:"history_days"`
	// Model is the one that spoke, and Fallback why it is not the one in the config.
	Model    string `json:"model"`
	Fallback string `json:"fallback,omitempty"`

	Hours    []fleet.Hour   `json:"hours"`
	Advice   []fleet.Advice `json:"advice"`
	Events   []fleet.Event  `json:"events"`
	Sources  []Source       `json:"sources"`
	Warnings []string       `json:"warnings"`
	Failures []Failure      `json:"failures"`
	Steps    []Step         `json:"steps"`

	// Service is nil where a percentile sets the need.
	Service *Service `json:"service,omitempty"`
	// Provisional are later changes that make sense only together with another, such as a call-back.
	Provisional []fleet.Advice `json:"provisional"`
	// After is each hour with Advice and Provisional followed.
	After []advice.HourAfter `json:"after"`
	// NextDecision is the first later report that is expected to have something due.
	NextDecision time.Time `json:"next_decision,omitzero"`

	// Supply traces each hour's cars to their sources, and Conflicts are where those disagree.
	Supply    []HourSupply      `json:"supply"`
	Conflicts []supply.Conflict `json:"conflicts"`
	// Doubts are changes in a source that were too unusual to believe. One that touches the hours makes them stale.
	Doubts []sanity.Doubt `json:"doubts"`
	// HeldBack says why stand-downs leave more cars than the need and the buffer ask for.
	HeldBack []string `json:"held_back"`
}

// HourSupply is the cars that make up one hour's supply.
type HourSupply struct {
	Start time.Time    `json:"start"`
	Cars  []fleet.Cars `json:"cars"`
}

// Source says how fresh one source's data is.
type Source struct {
	Name   string    `json:"name"`
	AsOf   time.Time `json:"as_of,omitzero"` // of the last good export
	Rows   int       `json:"rows"`
	Failed bool      `json:"failed"`
}

// Failure is a step that failed.
type Failure struct {
	Step  string `json:"step"`
	Cause string `json:"cause"`
	Cure  string `json:"cure"`
}

// Step is how long a step took.
type Step struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
	Tries   int     `json:"tries"`
}

// Render makes the status email, and sets s.Verdict. It returns a document that is fit to send
// even beside an error, which then says what is missing from it.
func (s *Status) Render(c *config.Config) (Document, error) {
	view := newStatusView(s, c)
	s.Verdict = view.verdict
	var chart []byte
	var chartErr error
	if len(s.Hours) > 0 {
		drawn := present.BalanceChart(s.Hours, slices.Concat(s.Advice, s.Provisional))
		if !s.SupplyKnown {
			drawn.Bars = nil
		}
		chart, chartErr = drawn.PNG()
		view.HasChart = chartErr == nil
	}
	doc, err := render(c.Templates, "status", view.Subject, view)
	if view.HasChart {
		doc.Pictures["chart.png"] = chart
	}
	return doc, cmp.Or(err, chartErr)
}
