package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/report"
)

type replayResult struct {
	Policies []replayed `json:"policies"`
	Verdict  string     `json:"verdict"`
	// Target, Cheapest and Suggestion come with a sweep. Cheapest has each policy that meets the target.
	Target     float64    `json:"target,omitempty"`
	Cheapest   []replayed `json:"cheapest,omitempty"`
	Suggestion string     `json:"suggestion,omitempty"`
	// Gaps are the days with no data, which the figures leave out.
	Gaps demand.Gaps `json:"gaps,omitempty"`
}

type replayed struct {
	replay.Point
	Cost *float64 `json:"cost"` // nil without disposal.hourly_rate
}

func newReplayResult(c *config.Config, points []replay.Point, f replayFlags) (r replayResult) {
	priced := func(p replay.Point) replayed {
		if c.Disposal.HourlyRate == 0 {
			return replayed{p, nil}
		}
		return replayed{p, new(math.Round(p.Bill() * c.Disposal.HourlyRate))}
	}
	for _, policy := range replay.Policies {
		for _, p := range replay.Frontier(points, policy) {
			r.Policies = append(r.Policies, priced(p))
		}
		if p, met := replay.Cheapest(points, policy, f.target); met && f.sweep {
			if r.Cheapest = append(r.Cheapest, priced(p)); policy == replay.Limobot {
				r.Suggestion = p.YAML()
			}
		}
	}
	r.Verdict = report.ReplayVerdict(points, f.target, f.sweep)
	if f.sweep {
		r.Target = f.target
	}
	return r
}

func (r replayResult) print(w io.Writer) {
	printReplayed(w, r.Policies)
	if r.Target != 0 {
		r.printSweep(w)
	}
	fmt.Fprintf(w, "\n%s\n", r.Verdict)
}

func (r replayResult) printSweep(w io.Writer) {
	if len(r.Cheapest) > 0 {
		fmt.Fprintf(w, "\nThe cheapest setting of each policy that serves %g%% of jobs:\n", r.Target)
		printReplayed(w, r.Cheapest)
	}
	if r.Suggestion != "" {
		fmt.Fprintf(w, "\nSuggested. It was chosen with hindsight, so try it on another month too:\n%s", r.Suggestion)
	} else if len(r.Cheapest) == 0 || slices.ContainsFunc(r.Policies, func(p replayed) bool { return p.Policy == replay.Limobot }) {
		fmt.Fprintf(w, "\nNothing can be suggested for %g%% of jobs. Try a higher --plan-percentile or a lower --target.\n", r.Target)
	}
}

func printReplayed(w io.Writer, points []replayed) {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "policy\tserved\tno car\tpaid hours\tcalls a day\tcost\tsetting")
	for _, p := range points {
		var setting []string
		note := func(applies bool, format string, args ...any) {
			if applies {
				setting = append(setting, fmt.Sprintf(format, args...))
			}
		}
		note(p.Service != 0, "service %g%%", p.Service)
		note(p.Percentile != 0, "percentile %g", p.Percentile)
		note(p.Weeks != 0, "%d weeks", p.Weeks)
		note(p.Activation != 0, "activation at %g", p.Activation)
		note(p.Policy == replay.Limobot && p.Service == 0 || p.Weeks != 0, "buffer %d", p.Buffer)
		if o := p.Override; o != nil {
			note(true, "%g from %d to %d", o.Percentile, o.From, o.To)
		}
		fmt.Fprintf(columns, "%s\t%.3f%%\t%.1f of %d\t%.0f\t%.1f\t%s\t%s\n", report.PolicyNames[p.Policy], p.Availability, p.Missed, p.Jobs,
			math.Round(p.DisposalHours), p.CallsADay, orDash("%.0f", p.Cost), strings.Join(setting, ", "))
	}
	_ = columns.Flush()
}
