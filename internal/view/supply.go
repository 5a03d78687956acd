package view

import (
	"fmt"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// DescribeCars describes some of the cars on duty, and says which source they are known from.
func DescribeCars(c fleet.Cars) string {
	source := "the " + c.Source
	switch supply.Source(c.Source) {
	case supply.FromPlan:
		source = fmt.Sprintf("the approved order of plan %d", c.ID)
	case supply.FromChange:
		source = fmt.Sprintf("change %d", c.ID)
	}
	end := c.End.Format("15:04")
	if c.End.Sub(c.Start).Hours() >= 24 {
		end = c.End.Format(DayAndTime)
	}

	text := fmt.Sprintf("%s, %s to %s, from %s", c.Fleet.Count(c.Cars), c.Start.Format(DayAndTime), end, source)
	if c.Class != "" {
		text += ", of the class " + c.Class
	}
	if c.ReleasedBy != 0 {
		text += fmt.Sprintf(", released early by change %d", c.ReleasedBy)
	}
	if len(c.Drivers) > 0 {
		text += ": " + words.And(c.Drivers)
	}
	return text
}
