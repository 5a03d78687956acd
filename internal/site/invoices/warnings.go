package invoices

import (
	"slices"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
)

// warnings names the checks that could not be made.
func warnings(lines []billing.Line, r billing.Result, terms billing.Terms) []billing.Warning {
	var found []billing.Warning
	warn := func(text, cure string) { found = append(found, billing.Warning{Text: text, Cure: cure}) }
	forJobs := billing.ForJobs(lines)
	unknown := 0
	for _, f := range r.Findings {
		if f.Kind == billing.UnknownJob {
			unknown++
		}
	}
	if billing.AreMostUnknown(unknown, len(forJobs)) {
		warn("most of the jobs are unknown", "before you dispute them, check that their month is imported "+
			"and that invoice.columns.job_id names the right column")
	}
	hasDepartment := func(l billing.Line) bool { return l.Department != "" }
	if len(forJobs) > 0 && !slices.ContainsFunc(forJobs, hasDepartment) {
		warn("departments were not checked", "set invoice.columns.department")
	}
	if len(forJobs) > 0 && len(terms.JobRates) == 0 {
		warn("jobs' prices were not checked", "set invoice.job_rates")
	}
	if slices.ContainsFunc(lines, billing.Line.ForShift) && terms.HourlyRates[fleet.Disposal] == 0 {
		warn("shifts' rates were not checked", "set disposal.hourly_rate")
	}
	for _, conflict := range r.Conflicts {
		warn("the records disagree, so the cars of either reading were allowed: "+conflict.What, conflict.Cure)
	}
	return found
}
