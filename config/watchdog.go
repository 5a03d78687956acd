package config

import (
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/secret"
)

// Checks sets when data is too unusual to advise on.
type Checks struct {
	MinShare    float64        `yaml:"min_share" default:"30%" range:"0..100" doc:"A source is not trusted if it has less than this share of the usual jobs, or of the cars in the last roster. Set it to 0 to turn off every comparison with the usual bookings."`
	MinUsual    int            `yaml:"min_usual" default:"20" range:"1..1000000" doc:"A period that usually has fewer jobs than this is too quiet to judge."`
	FrozenAfter time.Duration  `yaml:"frozen_after" default:"6h" range:"0..14d" doc:"The bookings fail if they do not change at all for this long, at a time when min_usual new bookings would be usual. Set it to 0 to turn the check off."`
	RosterAhead *time.Duration `yaml:"roster_ahead" range:"0..60d" doc:"How far ahead the roster must reach. If it is not set, advice.horizon is used."`
	ShortestJob time.Duration  `yaml:"shortest_job" default:"2m" range:"0..24h" doc:"A job's recorded length is implausible if it is shorter than this."`
	LongestJob  time.Duration  `yaml:"longest_job" default:"12h" range:"1h..14d" doc:"A job's recorded length is implausible if it is longer than this and also over three times the mean of its type."`
	MaxOddJobs  float64        `yaml:"max_odd_jobs" default:"25%" range:"0..100" doc:"The bookings fail if more than this share of the recorded lengths are implausible."`
	MaxNeed     int            `yaml:"max_need" range:"0..1000000" doc:"The forecast fails if an hour's need is above this. If it is not set, the limit is three times the busiest hour in the history, plus ten."`
}

// Watchdog says how failures are retried and who hears of them.
type Watchdog struct {
	Retries        int           `yaml:"retries" default:"2" range:"0..10" doc:"How many more times a failed source is tried, where trying again can help."`
	RetryWait      time.Duration `yaml:"retry_wait" default:"2s" range:"0..10m" doc:"The pause before the first retry. It doubles with each further retry."`
	StepTimeout    time.Duration `yaml:"step_timeout" default:"5m" range:"100ms..2h" doc:"The longest time that each step of a cycle may take. Collecting a source has its own timeout."`
	LoginPause     time.Duration `yaml:"login_pause" default:"4h" range:"0..30d" doc:"After a login is rejected, it is not tried again for this long, unless the recipe or a secret changes."`
	RemindEvery    time.Duration `yaml:"remind_every" default:"4h" range:"0..30d" doc:"The time between reminders of a failure that goes on. Set it to 0 to send no reminders."`
	EscalateAfter  time.Duration `yaml:"escalate_after" default:"2h" range:"0..30d" doc:"Once a failure has lasted this long, its alert also goes to mail.escalation."`
	ShortageWithin time.Duration `yaml:"shortage_within" range:"0..72h" doc:"An alert is sent if cars will be short within this time. If it is not set, shortages appear only in the report."`
	Heartbeat      string        `yaml:"heartbeat" doc:"A web address that is fetched after each good cycle, so that an outside monitor knows that the bot is working."`
	Grace          time.Duration `yaml:"grace" default:"20m" range:"1s..24h" doc:"How late a cycle may be before limobot watchdog sends an alert and /healthz fails. It is also how long a failed delivery is retried before anybody is told."`
	Webhooks       []Webhook     `yaml:"webhooks" doc:"The webhooks to which alerts are posted, in addition to being mailed."`
}

// Webhook is a channel besides mail.
type Webhook struct {
	URL    string `yaml:"url,short" doc:"The webhook's address, written as ${NAME} or ${file:PATH}. It is required."`
	Format string `yaml:"format" default:"json" enum:"json|slack|teams" doc:"The form of message that the webhook expects."`
}

func (c *Config) checkWatchdog() {
	for key, address := range c.webAddresses() {
		hasScheme := strings.HasPrefix(address, "https://") || strings.HasPrefix(address, "http://")
		if !hasScheme && !secret.HasReference(address) {
			c.file.Fail(key, "is not an address").Curef("start it with https://, or use ${NAME}")
		}
	}
}
