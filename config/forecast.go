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
	Model          string        `yaml:"model" default:"ensemble" enum:"ensemble|hotel|pickup|tbats|seasonal|regression|holt_winters" doc:"The forecast model on which the advice is based."`
	LearnDurations bool          `yaml:"learn_durations" default:"true" doc:"Learns how long each job type takes at each hour of the day, where the history has 30 recorded end times for it."`
	AdHocWithin    time.Duration `yaml:"ad_hoc_within" default:"1h" range:"1m..48h" doc:"A job counts as ad hoc if it was booked less than this long before its start."`
	Holidays       []date        `yaml:"holidays" doc:"The dates of holidays. The models do not learn from these days."`
	Events         []Event       `yaml:"events" doc:"Events that affect demand, and planners' adjustments to the forecast."`
	EventsFile     string        `yaml:"events_file" doc:"A spreadsheet of further events. Its columns are named like the keys of forecast.events."`
}

// Event is something that history cannot know of.
type Event struct {
	Name       string  `yaml:"name" doc:"The event's name, which is shown in the report."`
	Start      moment  `yaml:"start" doc:"When the event starts to affect demand, as a date with or without a time. It is required."`
	End        moment  `yaml:"end" doc:"When the event stops affecting demand. A date with no time includes that whole day. If it is not set, the event ends with its first day."`
	Status     string  `yaml:"status" default:"definite" enum:"definite|tentative" doc:"Whether the event is certain. A tentative event is listed, but does not change the forecast."`
	Category   string  `yaml:"category" doc:"The kind of event, such as concert. Past events of a category are used to suggest the uplift for the next one."`
	Attendance int     `yaml:"attendance" range:"0..100000000" doc:"The size of the event's audience. Suggested uplifts are scaled by it."`
	Add        float64 `yaml:"add" range:"-10000..10000" doc:"How many cars are added to the forecast in each hour of the event."`
	Ratio      float64 `yaml:"ratio" range:"0.01..20" doc:"The forecast of each hour of the event is multiplied by this, before any cars are added."`
	Entered    moment  `yaml:"entered" doc:"When the event was written here. Backtests and replays know of the event only from this time on. If it is not set, they always know of it."`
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
