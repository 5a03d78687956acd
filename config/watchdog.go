package config

import (
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/secret"
)

// Checks sets when data is too unusual to advise on.
type Checks struct {
	MinShare    float64        `yaml:"min_share" default:"30%" range:"0..100" doc:"Share of the usual jobs, or of the last roster's cars, below which a source is not trusted. 0 turns off every comparison with the usual bookings."`
	MinUsual    int            `yaml:"min_usual" default:"20" range:"1..1000000" doc:"Usual number of jobs below which a stretch is too quiet to judge."`
	FrozenAfter time.Duration  `yaml:"frozen_after" default:"6h" range:"0..14d" doc:"Time without any change, when min_usual bookings would be usual, after which the bookings fail. 0 turns the check off."`
	RosterAhead *time.Duration `yaml:"roster_ahead" range:"0..60d" doc:"How far ahead the roster must reach. Without it, advice.horizon."`
	ShortestJob time.Duration  `yaml:"shortest_job" default:"2m" range:"0..24h" doc:"A recorded length under this is implausible."`
	LongestJob  time.Duration  `yaml:"longest_job" default:"12h" range:"1h..14d" doc:"So is one over this, and over three times its type's mean."`
	MaxOddJobs  float64        `yaml:"max_odd_jobs" default:"25%" range:"0..100" doc:"Share of implausible lengths above which the bookings fail."`
	MaxNeed     int            `yaml:"max_need" range:"0..1000000" doc:"Need above which the forecast fails. Without it, three times the busiest hour in history, plus ten."`
}

// Watchdog says how failures are retried and who hears of them.
type Watchdog struct {
	Retries        int           `yaml:"retries" default:"2" range:"0..10" doc:"Further tries at a source, where a try can help."`
	RetryWait      time.Duration `yaml:"retry_wait" default:"2s" range:"0..10m" doc:"Pause before the first of them. It doubles each time."`
	StepTimeout    time.Duration `yaml:"step_timeout" default:"5m" range:"100ms..2h" doc:"Deadline of each step other than collecting."`
	LoginPause     time.Duration `yaml:"login_pause" default:"4h" range:"0..30d" doc:"Time for which a rejected login is not tried again, unless the recipe or a secret changes."`
	RemindEvery    time.Duration `yaml:"remind_every" default:"4h" range:"0..30d" doc:"Time between reminders of a failure. 0 sends none."`
	EscalateAfter  time.Duration `yaml:"escalate_after" default:"2h" range:"0..30d" doc:"Age at which a failure also goes to mail.escalation."`
	ShortageWithin time.Duration `yaml:"shortage_within" range:"0..72h" doc:"Alert when cars are short within this time. Without it, shortages are only in the report."`
	Heartbeat      string        `yaml:"heartbeat" doc:"Address that is fetched after each good cycle, for an outside monitor."`
	Grace          time.Duration `yaml:"grace" default:"20m" range:"1s..24h" doc:"How late a cycle may be before limobot watchdog alerts and /healthz fails, and how long a delivery is retried before anybody is told."`
	Webhooks       []Webhook     `yaml:"webhooks" doc:"Where alerts are posted as well as mailed."`
}

// Webhook is a channel besides mail.
type Webhook struct {
	URL    string `yaml:"url,short" doc:"Its address, as ${NAME} or ${file:PATH}. Required."`
	Format string `yaml:"format" default:"json" enum:"json|slack|teams" doc:"The shape of the message."`
}

func (c *Config) checkWatchdog() {
	for key, address := range c.webAddresses() {
		hasScheme := strings.HasPrefix(address, "https://") || strings.HasPrefix(address, "http://")
		if !hasScheme && !secret.Has(address) {
			c.file.Fail(key, "is not an address").Curef("start it with https://, or use ${NAME}")
		}
	}
}
