package main

import (
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/starter"
	"github.com/limobot/limobot/internal/view"
)

// propose reads the exports that init was given, for a config in dir.
func propose(f initFlags, zone *time.Location, dir string) (starter.Site, error) {
	site := starter.Site{Name: f.name, Zone: zone.String(), Bookings: ingest.Proposal{Columns: starter.ExampleColumns}}
	c := config.Default(zone)
	c.Bookings.MaxRejected = 100 // check will tell of bad rows, once there is a config to correct
	if f.bookings != "" {
		export, err := table.Load(f.bookings)
		if err != nil {
			return site, err
		}
		if site.Bookings, err = ingest.Propose(export, c); err == nil {
			site.BookingsFile = relativeTo(dir, f.bookings)
		} else if f.roster == "" && ingest.IsGrid(export) {
			site.Bookings, f.roster = ingest.Proposal{Columns: starter.ExampleColumns}, f.bookings
		} else {
			return site, err
		}
	}
	if f.roster == "" {
		return site, nil
	}
	export, err := table.Load(f.roster)
	if err != nil {
		return site, err
	}
	site.RosterFile = relativeTo(dir, f.roster)
	site.Roster, err = ingest.ProposeRoster(export, *c, time.Now().In(zone))
	return site, err
}

// describe tells what was proposed, and what is left to do.
func (r *initResult) describe(site starter.Site, zone *time.Location) {
	const date = "Mon 2 Jan 2006 "
	r.Columns, r.proposed, r.RosterColumns = site.Bookings.Columns, site.BookingsFile != "", site.Roster.Columns
	r.Examples, r.RosterExamples = []string{}, []string{}
	c := config.Default(zone)
	site.Bookings.SetTypes(c)
	for _, e := range site.Bookings.Examples {
		e.Start = e.Start.In(zone)
		r.Examples = append(
			r.Examples,
			fmt.Sprintf("line %d: %s%s", e.Line, e.Start.Format(date), view.JobAsRead(e.Job, c.Types())),
		)
	}
	for _, s := range site.Roster.Examples {
		r.RosterExamples = append(r.RosterExamples, s.Start.Format(date)+view.ShiftAsRead(s))
	}

	r.ToDo = append(r.ToDo, bookingsToDo(site.Bookings, site.BookingsFile)...)
	if site.RosterFile == "" {
		r.ToDo = append(r.ToDo, "Fill in roster, fleet and mail.")
	} else {
		r.ToDo = append(append(r.ToDo, rosterToDo(site.Roster)...), "Fill in fleet and mail.")
	}
	r.ToDo = append(r.ToDo, "Run `limobot check`, then `limobot run --dry-run --out report`.")
}

func bookingsToDo(p ingest.Proposal, export string) (list []string) {
	switch {
	case export == "":
		list = append(
			list,
			"Edit recipes/bookings.yaml and bookings.columns for your application.",
			"Set bookings.date_order if its dates look like 03/04/2026: on many days an export cannot show which part is the month.",
		)
	case p.Ambiguous != nil:
		list = append(list, words.Sentence(p.Ambiguous.Error()))
	case p.DateOrder != "":
		list = append(list, fmt.Sprintf(
			"Keep bookings.date_order, which is set to %s from this export: a shorter one may not show the order.",
			p.DateOrder,
		))
	}
	if len(p.Unused) > 0 {
		list = append(
			list,
			"Check that none of the columns left out is the pickup, a cancellation or a number of cars: "+
				words.QuoteAll(p.Unused, 12)+".",
		)
	}
	if p.DurationUnit != "" {
		list = append(list, "Check bookings.duration_unit, which is "+p.DurationUnit+".")
	}
	if len(p.Columns["return"]) > 0 {
		list = append(
			list,
			"Check that "+words.QuoteAll(
				p.Columns["return"],
				3,
			)+" is a second trip. If it is when the job ends, map it as end.",
		)
	}
	if len(p.Types) > 0 {
		list = append(
			list,
			fmt.Sprintf("Check the lengths of the %s under job_types.", words.Count(len(p.Types), "new type")),
		)
	}
	if len(p.Statuses) > 0 {
		list = append(
			list,
			"Say under bookings.statuses which of these mean cancelled: "+words.QuoteAll(p.Statuses, 8)+".",
		)
	}
	return list
}

func rosterToDo(p ingest.RosterProposal) (list []string) {
	if p.Fault != nil {
		list = append(list, "The roster cannot be read yet: "+p.Fault.Error()+".")
	}
	if len(p.UnknownCodes) > 0 {
		list = append(
			list,
			"Give under roster.codes the times of each of these, or off: "+words.QuoteAll(p.UnknownCodes, 12)+".",
		)
	}
	if len(p.UnknownStatuses) > 0 {
		list = append(
			list,
			"Say under roster.statuses which of these mean working: "+words.QuoteAll(p.UnknownStatuses, 12)+".",
		)
	}
	if len(p.UnknownFleets) > 0 {
		list = append(
			list,
			"Say under roster.fleets which fleet each of these is: "+words.QuoteAll(p.UnknownFleets, 12)+".",
		)
	}
	return list
}
