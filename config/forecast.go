package config

import (
	"cmp"
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// Forecast chooses the model, and tells it what planners know.
type Forecast struct {
	Model          string        `yaml:"model" default:"ensemble" enum:"ensemble|hotel|pickup|tbats|seasonal|regression|holt_winters" doc:"The model that advice rests on."`
	LearnDurations bool          `yaml:"learn_durations" default:"true" doc:"Learn each type's length by hour of day, where it has 30 recorded ends."`
	AdHocWithin    time.Duration `yaml:"ad_hoc_within" default:"1h" range:"1m..48h" doc:"A job booked less than this before its start is ad hoc."`
	Holidays       []date        `yaml:"holidays" doc:"Dates that are kept out of what the models learn."`
	Events         []Event       `yaml:"events" doc:"Events, and planners' adjustments."`
	EventsFile     string        `yaml:"events_file" doc:"A spreadsheet of more, with the same keys as its columns."`
}

// Event is something that history cannot know of.
type Event struct {
	Name       string  `yaml:"name" doc:"Shown in the report."`
	Start      moment  `yaml:"start" doc:"When demand is first affected, as a date with or without a time. Required."`
	End        moment  `yaml:"end" doc:"When it stops being affected. A date alone includes that day. Without it, the end of the first day."`
	Status     string  `yaml:"status" default:"definite" enum:"definite|tentative" doc:"A tentative event is listed, and changes nothing."`
	Category   string  `yaml:"category" doc:"Such as concert. Past events of a category suggest the uplift for the next."`
	Attendance int     `yaml:"attendance" range:"0..100000000" doc:"Its size, by which suggestions are scaled."`
	Add        float64 `yaml:"add" range:"-10000..10000" doc:"Cars to add to the forecast of each of its hours."`
	Ratio      float64 `yaml:"ratio" range:"0.01..20" doc:"What to multiply that forecast by first."`
	Entered    moment  `yaml:"entered" doc:"When it was written here. Backtests and replays know of it only from then. Without it, they always do."`
}

// Calendar returns the holidays and events that are written in the config.
func (c *Config) Calendar() []fleet.Event {
	var events []fleet.Event
	for _, holiday := range c.Forecast.Holidays {
		start, _ := fleet.Moments(holiday.day, c.Zone())
		end := fleet.AtClock(start, oneDay)
		events = append(events, fleet.Event{Name: "Holiday", Category: "holiday", Start: start, End: end})
	}
	for _, e := range c.Forecast.Events {
		events = append(events, e.inZone(c.Zone()))
	}
	return events
}

func (e Event) inZone(zone *time.Location) fleet.Event {
	event := fleet.Event{
		Name:       e.Name,
		Tentative:  e.Status == "tentative",
		Category:   e.Category,
		Attendance: e.Attendance,
		Add:        e.Add,
		Ratio:      e.Ratio,
	}
	// The times were checked as they were read.
	event.Start, _ = timeparse.Moment(e.Start.text, zone)
	event.End, _ = timeparse.Moment(cmp.Or(e.End.text, e.Start.text), zone)
	if e.Entered.text != "" {
		event.Entered, _ = timeparse.Moment(e.Entered.text, zone)
	}
	// An end with no time of day includes that day.
	if stamp, _ := timeparse.Parse(e.End.text); !stamp.HasClock() {
		event.End = fleet.AtClock(event.End, oneDay)
	}
	return event
}

func (c *Config) checkForecast() {
	for i, e := range c.Forecast.Events {
		key := fmt.Sprintf("forecast.events[%d]", i)
		event := e.inZone(time.UTC)
		if e.Start.text == "" {
			c.file.Fail(key, "has no start").
				Curef("add one, as in {name: Concert, start: 2026-03-31 18:00, end: 2026-03-31 24:00}")
		} else if !event.End.After(event.Start) {
			c.file.Fail(key+".end", "is not after the start").Curef("correct one of them")
		}
	}
}
