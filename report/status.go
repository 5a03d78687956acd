package report

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/view"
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
	// Model is the one that made the forecast, and Fallback says why if it is not the one in the config.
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
	// Deferred is the next hired shift to be judged of those that end after Hours. NextDecision does not allow for it.
	Deferred advice.Deferred `json:"deferred,omitzero"`

	// Supply traces each hour's cars to their sources, and Conflicts are where those disagree.
	Supply    []HourSupply      `json:"supply"`
	Conflicts []supply.Conflict `json:"conflicts"`
	// Doubts are changes in a source that were too unusual to believe. One that touches the hours makes them stale.
	Doubts []sanity.Doubt `json:"doubts"`
	// HeldBack says why stand-downs leave more cars than the need and the buffer ask for.
	HeldBack []string `json:"held_back"`

	// Pools are the hours of the parts of the fleet that must each cover their own jobs, at a site with classes.
	Pools []fleet.PoolHours `json:"pools,omitempty"`
	// Moves are further cars that could be released if their jobs went to others.
	Moves []advice.Move `json:"moves,omitempty"`
	// NamesUnchecked means that the bookings cannot show whether the cars that the advice names are free.
	NamesUnchecked bool `json:"names_unchecked,omitempty"`
	// ReleasedWithJobs tells of jobs whose cars have been stood down.
	ReleasedWithJobs []string `json:"released_with_jobs,omitempty"`
	// Raises are the higher service levels that controllers have asked for in these hours.
	Raises []fleet.Raise `json:"raises,omitempty"`
	// Basis is nil where no advice could be worked out.
	Basis *Basis `json:"basis,omitempty"`
	// Link is the address of the page on which the advice is confirmed. It is for the report's readers alone.
	Link string `json:"-"`
}

// Basis is what the dashboard needs to advise afresh before the next report.
type Basis struct {
	// Digest changes with the cars on duty and the raised service levels.
	Digest string `json:"digest"`
	// KeepAll forbade stand-downs, and AddNone call-ins.
	KeepAll bool `json:"keep_all,omitempty"`
	AddNone bool `json:"add_none,omitempty"`
	// Held is each hour's cars that doubts about the sources keep in hand.
	Held []int `json:"held,omitempty"`
}

// SetAdvice copies in a situation's hours, and the advice on them.
func (s *Status) SetAdvice(situation advice.Situation, result advice.Result) {
	s.Hours = situation.Hours
	s.Pools = nil
	for _, pool := range situation.Pools {
		s.Pools = append(s.Pools, pool.PoolHours)
	}
	s.Advice = result.Lines
	s.Provisional = result.Provisional
	s.Moves = result.Moves
	s.After = result.After
	s.NextDecision = result.NextDecision
	s.Deferred = result.Deferred
	if situation.AddNone { // figures that cannot be trusted show no shortage
		for i := range s.After {
			s.After[i].Short = 0
		}
	}
}

// Reference identifies the report's advice. It differs from that of any other report, even one for the same time.
func (s *Status) Reference() string {
	lines, _ := json.Marshal(s.Advice) // which has only plain values
	return fmt.Sprintf("%d-%.4x", s.At.Unix(), sha256.Sum256(lines))
}

// Source says how fresh one source's data is.
type Source struct {
	Name   string    `json:"name"`
	AsOf   time.Time `json:"as_of,omitzero"` // of the last good export
	Rows   int       `json:"rows"`
	Failed bool      `json:"failed"`
	// Refused means that failed bookings were read, but did not pass the checks. Their new jobs may still count.
	Refused bool `json:"refused,omitempty"`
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

// Judge sets s.Verdict.
func (s *Status) Judge(c *config.Config) { s.Verdict = newStatusView(s, c).verdict }

// Render makes the status email, and sets s.Verdict. It returns a document that is fit to send
// even beside an error, which then says what is missing from it.
func (s *Status) Render(c *config.Config) (Document, error) {
	shown := newStatusView(s, c)
	s.Verdict = shown.verdict

	var picture []byte
	var chartErr error
	if len(s.Hours) > 0 {
		picture, chartErr = s.drawChart()
		shown.HasChart = chartErr == nil
	}

	// The controllers need their email even if it has no chart, or not the site's own look.
	doc, templateErr := render(c.Templates, "status", shown.Subject, shown)
	if shown.HasChart {
		doc.Pictures["chart.png"] = picture
	}
	if templateErr != nil {
		return doc, templateErr
	}
	return doc, chartErr
}

func (s *Status) drawChart() ([]byte, error) {
	c := view.BalanceChart(s.Hours, slices.Concat(s.Advice, s.Provisional))
	if !s.SupplyKnown {
		c.Bars = nil
	}
	return c.PNG()
}
