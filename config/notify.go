package config

import (
	"time"
)

// Notify says where controllers hear of what is due, besides the report.
type Notify struct {
	Webhooks      []Webhook     `yaml:"webhooks" doc:"The webhooks to which advice is posted when it is due. Nothing is posted when there is nothing to do."`
	Chase         bool          `yaml:"chase" doc:"Sends an urgent call-in again if nobody has confirmed or declined it by the time it is due, and then escalates it. This works only under limobot serve."`
	EscalateAfter time.Duration `yaml:"escalate_after" default:"10m" range:"1s..2h" doc:"How long after it was due an unanswered call-in goes to mail.on_call, mail.escalation and watchdog.webhooks."`
}

func (c *Config) checkNotify() {
	hasNobody := len(c.Mail.OnCall) == 0 && len(c.Mail.Escalation) == 0 && len(c.Watchdog.Webhooks) == 0
	if c.Notify.Chase && hasNobody {
		c.file.Fail("notify.chase", "has nobody to escalate to").
			Curef("list somebody under mail.on_call or mail.escalation")
	}
}
