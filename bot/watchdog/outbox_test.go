package watchdog

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

// scene is a watchdog in a world whose mishaps a test sets, for what the random weeks do not reach.
type scene struct {
	*world
	t    *testing.T
	disk storage
	dog  *Watchdog
	read int // handovers that arrived has returned
}

func play(t *testing.T, mail, watchdog string, act func(s *scene)) {
	c := testkit.Config(t, "mail: {host: mail.invalid, from: bot@h.test, operations: [ops@h.test], "+mail+"}\nwatchdog: {"+watchdog+"}")
	synctest.Test(t, func(t *testing.T) {
		s := &scene{world: &world{config: c}, t: t, disk: &inMemory{}}
		s.restart()
		act(s)
	})
}

func (s *scene) restart() {
	s.dog = New(slog.New(slog.DiscardHandler))
	s.dog.sender = s.world
	s.dog.newStores = func(string) []*stateStore {
		return []*stateStore{{storage: s.disk}, {storage: &inMemory{}, spare: true}}
	}
}

func (s *scene) fromNow(part, how string, lasts time.Duration) {
	s.mishaps = append(s.mishaps, mishap{span{time.Now(), time.Now().Add(lasts)}, part, how})
}

func (s *scene) edit(change func(*config.Mail)) {
	edited := *s.config
	change(&edited.Mail)
	s.dog.Follow(&edited)
}

func (s *scene) record(news News) {
	news.At = time.Now()
	testkit.Must(s.t, s.dog.Record(s.t.Context(), s.config, news))
}

// run is limobot run, and the hour after it.
func (s *scene) run(findings ...Finding) {
	s.record(News{Status: &report.Document{}, Findings: findings})
	_ = s.dog.Deliver(s.t.Context(), s.config, time.Now())
	time.Sleep(time.Hour)
}

func (s *scene) dispatch() { _ = s.dog.Dispatch(s.t.Context(), s.config, time.Now()) }

// arrived describes what, other than reports, has reached a recipient since anybody's was last asked for.
func (s *scene) arrived(recipient string) (messages []string) {
	for _, h := range s.handovers[s.read:] {
		if h.arrived && h.recipient == recipient && h.message.Kind != store.KindStatus {
			messages = append(messages, strings.TrimSpace(h.message.Kind+" "+h.message.Subject))
		}
	}
	s.read = len(s.handovers)
	return messages
}

func failing(subject string) Finding {
	return Finding{Subject: subject, Err: fault.Causef("it failed").Curef("mend it")}
}

const (
	duty, onCall = "duty@h.test", "on_call: [duty@h.test]"
	forGood      = 1000 * time.Hour
)

func TestAnOutageIsToldThoughMailWasFailingOneAddressAlready(t *testing.T) {
	play(t, onCall+", managers: [gm@h.test]", "remind_every: 0, webhooks: ['https://a.invalid']", func(s *scene) {
		s.fromNow("gm@h.test", refuses, forGood)
		s.record(News{Summary: &report.Document{}})
		s.run()
		s.fromNow(mailServer, defers, forGood)
		s.run()
		s.run()
		testkit.Equal(s.t, "posted", s.arrived(hooks(s.config)[0]), []string{"alert mail", "reminder mail"})
	})
}

func TestWithNobodyOnCallTheAdminHearsOfARefusedController(t *testing.T) {
	play(t, "admin: [it@h.test]", "", func(s *scene) {
		s.fromNow("ops@h.test", refuses, forGood)
		s.run()
		testkit.Equal(s.t, "mail", s.arrived("it@h.test"), []string{"alert mail"})
	})
}

func TestAWebhookDoesNotRecoverByBeingDeadForLong(t *testing.T) {
	play(t, onCall, "remind_every: 0, webhooks: ['https://a.invalid', 'https://b.invalid']", func(s *scene) {
		s.fromNow(hooks(s.config)[0], hangs, forGood)
		s.run(failing(Bookings))
		for range 8 * 24 {
			s.run(Finding{Subject: Bookings})
		}
		s.run(failing(Roster))
		testkit.Equal(s.t, "mail", s.arrived(duty),
			[]string{"alert bookings", "recovery bookings", "alert webhook", "alert roster"})
	})
}

func TestASlowDeliveryDoesNotUndoAnEdit(t *testing.T) {
	play(t, onCall, "", func(s *scene) {
		s.fromNow(mailServer, dawdles, time.Second)
		s.record(News{Findings: []Finding{failing(Bookings)}})
		go s.dispatch()
		time.Sleep(time.Minute)
		s.edit(func(m *config.Mail) { m.Managers = []string{"gm@h.test"} })
		s.record(News{Summary: &report.Document{}})
		time.Sleep(time.Hour)
		s.dispatch()
		testkit.Equal(s.t, "mail", s.arrived("gm@h.test"), []string{"summary"})
	})
}

func TestAReportWaitsOneHeadStartBehindManySlowAlerts(t *testing.T) {
	play(t, onCall, "", func(s *scene) {
		s.fromNow(mailServer, dawdles, forGood)
		made := time.Now()
		s.run(failing(Bookings), failing(Roster), failing(Forecast))
		sent := find(s.handovers, func(h handover) bool { return h.message.Kind == store.KindStatus }).from
		testkit.Equal(s.t, "the wait", sent.Sub(made), headStart)
	})
}

func TestARecoveryWaitsForAnAlertFromAnOlderFormat(t *testing.T) {
	play(t, onCall, "", func(s *scene) {
		s.disk = &inMemory{store.Ledger{
			Incidents: []store.Incident{{ID: 1, Subject: Bookings, Since: time.Now(), Told: time.Now()}}, LastIncident: 1,
			Outbox: []store.Message{{Kind: report.Failing, Channel: byMail, MessageID: "old", Waiting: []string{duty},
				Content: []byte("{}")}},
		}}
		s.fromNow(duty, defers, time.Millisecond)
		s.run(Finding{Subject: Bookings})
		testkit.Equal(s.t, "mail", s.arrived(duty), []string{"alert", "recovery bookings"})
	})
}

func TestTheWatchdogsOwnMailIncidentEnds(t *testing.T) {
	play(t, "on_call: [typo@h.test]", "", func(s *scene) {
		s.dog.watchesBot = true
		s.fromNow("typo@h.test", refuses, forGood)
		for _, finding := range []Finding{failing(Silence), {Subject: Silence}} {
			s.record(News{Findings: []Finding{finding}})
			s.dispatch()
		}
		s.edit(func(m *config.Mail) { m.OnCall = []string{duty} })
		s.dispatch()
		testkit.Equal(s.t, "mail", s.arrived("ops@h.test"),
			[]string{"alert silence", "alert mail", "recovery silence", "recovery mail"})
		testkit.Equal(s.t, "open", s.dog.State(s.t.Context(), s.config).Incidents, nil)
	})
}

// damagedAlerts cannot read the first alert of the bookings.
type damagedAlerts struct{ storage }

func (d damagedAlerts) content(ctx context.Context, l store.Message) ([]byte, error) {
	if l.Kind == report.Failing && l.Subject == Bookings {
		return nil, errors.New("the database disk image is malformed")
	}
	return d.storage.content(ctx, l)
}

func TestAMessageThatCannotBeReadIsToldOfAndBlocksNothing(t *testing.T) {
	play(t, onCall+", escalation: [boss@h.test]", "", func(s *scene) {
		s.disk = damagedAlerts{s.disk}
		for range 3 {
			s.run(failing(Bookings))
		}
		arrived := s.arrived(duty)
		testkit.Equal(s.t, "told of both",
			slices.Contains(arrived, "alert mail") && slices.Contains(arrived, "escalation bookings"), true)
	})
}

func TestEachFurtherControllerOrWebhookThatFailsIsTold(t *testing.T) {
	play(t, onCall+", managers: [gm@h.test]", "remind_every: 0, webhooks: ['https://a.invalid', 'https://b.invalid']",
		func(s *scene) {
			for _, recipient := range append(hooks(s.config), "gm@h.test") {
				s.fromNow(recipient, refuses, forGood)
			}
			s.record(News{Summary: &report.Document{}})
			s.dispatch()
			s.fromNow("ops@h.test", refuses, forGood)
			s.run()
			s.run()
			arrived := s.arrived(duty)
			slices.Sort(arrived)
			testkit.Equal(s.t, "mail", arrived, []string{"alert mail", "alert webhook", "reminder mail", "reminder webhook"})
		})
}

func TestRetryAfterIsWaitedOutAndNoLonger(t *testing.T) {
	play(t, onCall, "", func(s *scene) {
		s.fromNow(mailServer, throttles, time.Second)
		for range 2 {
			s.record(News{Status: &report.Document{}})
			s.dispatch()
			time.Sleep(throttleWait - time.Minute)
		}
		first := s.handovers[0]
		testkit.Equal(s.t, "tries", len(s.handovers), 1)
		testkit.Equal(s.t, "the wait", s.dog.nextRetry().Sub(first.to), throttleWait)
	})
}

// lastPosted returns the failure in the newest alert that waits for a webhook.
func (s *scene) lastPosted() report.Failure {
	var alert report.Alert
	for _, msg := range s.disk.(*inMemory).ledger.Outbox {
		if msg.Channel == byWebhook {
			testkit.Must(s.t, json.Unmarshal(msg.Content, &alert))
		}
	}
	return alert.Failure
}

func TestAnAlertAndItsRecoveryKeepCauseAndCureApart(t *testing.T) {
	const generalCure = "see the log on the bot's machine, and run `limobot check --live` there"
	for _, c := range []struct {
		err         error
		cause, cure string
	}{
		{fault.Causef("it failed").Curef("mend it; or wait"), "it failed", "mend it; or wait"},
		{fmt.Errorf("%w (twice)", fault.Causef("it failed").Curef("mend it")), "it failed (twice)", "mend it"},
		{errors.New("the page says a; b"), "the page says a; b", generalCure},
	} {
		play(t, onCall, "webhooks: ['https://a.invalid']", func(s *scene) {
			want := report.Failure{Step: "collect", Cause: c.cause, Cure: c.cure}
			s.record(News{Findings: []Finding{{Subject: Bookings, Step: "collect", Err: c.err}}})
			testkit.Equal(s.t, "the alert", s.lastPosted(), want)
			s.record(News{Findings: []Finding{{Subject: Bookings}}})
			testkit.Equal(s.t, "the recovery", s.lastPosted(), want)
		})
	}
}

func TestAFailingChannelIsAnnouncedWithItsCure(t *testing.T) {
	play(t, onCall, "", func(s *scene) {
		s.fromNow("ops@h.test", refuses, forGood)
		s.run()
		incident := s.dog.State(s.t.Context(), s.config).Incidents[0]
		testkit.Equal(s.t, "cause", incident.Cause(), "ops@h.test refuses")
		testkit.Equal(s.t, "cure", incident.Cure, "mend it")
	})
}
