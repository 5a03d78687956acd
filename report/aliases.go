package report

import (
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/view"
)

// These aliases let other programs name the internal types that this package takes and gives.
type (
	// Advice is one stand-down, extension or call-in.
	Advice = fleet.Advice
	// AdviceResult is all the advice of one report.
	AdviceResult = advice.Result
	// Assignment is a job that a named driver or vehicle has.
	Assignment = advice.Assignment
	// Calibration is what the site's history says a missed job should be priced at.
	Calibration = replay.Calibration
	// Cars is some cars on duty, with the source that says so.
	Cars = fleet.Cars
	// Conflict is a disagreement between two sources about the cars on duty.
	Conflict = supply.Conflict
	// Deferred is a hired shift that is left for a later report to judge.
	Deferred = advice.Deferred
	// Doubt is a change in an export that is too unusual to believe.
	Doubt = sanity.Doubt
	// Event is an occasion that people have entered, such as a gala.
	Event = fleet.Event
	// Hour is the demand, need and supply of one hour.
	Hour = fleet.Hour
	// HourAfter is an hour as it will be if the advice is followed.
	HourAfter = advice.HourAfter
	// Move suggests giving a job to another car, so that its own can be released.
	Move = advice.Move
	// PoolHours is the hours of a group of classes that must cover its own jobs.
	PoolHours = fleet.PoolHours
	// Raise is a service level that a controller has raised for some hours.
	Raise = fleet.Raise
	// ReplayPoint is the outcome of one policy in a replay.
	ReplayPoint = replay.Point
	// Situation is all that the advice is worked out from.
	Situation = advice.Situation
	// Study is the report of a roster, a reserve or a fleet size.
	Study = view.Study
	// Summary is the figures of a day and its month.
	Summary = kpi.Summary
	// SupplyAccount says which cars are on duty, with each counted once.
	SupplyAccount = supply.Account
	// Week is a week's plan of hired shifts.
	Week = plan.Week
)
