package config

import (
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
)

// These aliases let other programs name the internal types that this package takes and gives.
type (
	// CalendarEvent is an Event or a holiday, as the forecast takes it.
	CalendarEvent = fleet.Event
	// CarClasses is the classes of car, and which can cover which.
	CarClasses = fleet.Classes
	// DisposalRules is the vendor's terms, as the calculations take them.
	DisposalRules = fleet.DisposalRules
	// FleetKind is "in_house", "base" or "disposal".
	FleetKind = fleet.Kind
	// JobTypes is the types of job, with their usual lengths.
	JobTypes = fleet.Types
	// Prices is the rates and costs of one day.
	Prices = kpi.Prices
	// Shift is a driver, or a number of cars, on duty for a time.
	Shift = fleet.Shift
)
