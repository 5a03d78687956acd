package decisions_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

var (
	at    = sitetest.At
	shift = sitetest.Shift
)

// newDesk returns Kim's desk at 12:10 on 2 March.
func newDesk(t *testing.T, config string) (decisions.Desk, sitetest.Site) {
	site := sitetest.New(t, config)
	return decisions.Desk{Config: site.Config, Store: site.Store, Who: "kim", Now: at("03-02 12:10")}, site
}

// checkError checks that an error has some text, or that there is no error if the text is blank.
func checkError(t *testing.T, name string, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got the error %v, want %q", name, err, want)
	}
}

func TestWhichRaisesAreAllowed(t *testing.T) {
	desk, _ := newDesk(t, "")
	for name, test := range map[string]struct {
		from, until  string
		factor       int
		reason, want string
	}{
		"for two days":      {"03-03", "03-05", 3, "VIP", ""},
		"for longer":        {"03-03", "03-05 00:01", 3, "VIP", "may last two days"},
		"in two weeks":      {"03-16 12:10", "03-17", 10, "VIP", ""},
		"later":             {"03-16 12:11", "03-17", 10, "VIP", "begin within two weeks"},
		"already begun":     {"03-02", "03-02 12:11", 30, "VIP", ""},
		"already over":      {"03-02", "03-02 12:10", 30, "VIP", "still to come"},
		"of no length":      {"03-03", "03-03", 3, "VIP", "after the start"},
		"by another factor": {"03-03", "03-04", 5, "VIP", "from the list"},
		"with no reason":    {"03-03", "03-04", 3, "", "give the reason"},
	} {
		raise := fleet.Raise{From: at(test.from), Until: at(test.until), Factor: test.factor, Reason: test.reason}
		checkError(t, name, desk.Raise(t.Context(), raise), test.want)
	}
	raises, err := desk.Raises(t.Context())
	Must(t, err)
	Equal(t, "stored", len(raises), 3)
}

func TestSayingTheSameTwiceChangesNothing(t *testing.T) {
	desk, site := newDesk(t, "")
	ctx := t.Context()
	raise := fleet.Raise{From: at("03-03 10:00"), Until: at("03-03 14:00"), Factor: 3, Reason: "VIP"}
	event := fleet.Event{Name: "Gala", Start: at("03-10"), End: at("03-11"), Add: 4}
	for range 2 {
		Must(t, desk.Raise(ctx, raise))
		Must(t, desk.AddEvent(ctx, event))
	}
	Equal(t, "entries", len(site.Journal()), 2)

	Must(t, desk.EndRaise(ctx, 1))
	Equal(t, "the journal", site.Journal()[0], "kim: Ended the raised service level of Tue 10:00 to 14:00")
	Contains(t, desk.EndRaise(ctx, 1), "has ended already")
	Must(t, desk.RemoveEvent(ctx, 1))
	Contains(t, desk.RemoveEvent(ctx, 1), "has been removed already")

	Must(t, desk.AddEvent(ctx, event))
	Equal(t, "entries, once the event is added again", len(site.Journal()), 5)
}

func TestSettlingEndsTheDoubtsOfOneSource(t *testing.T) {
	desk, site := newDesk(t, "")
	site.DoubtRoster("03-03", "03-04")
	for _, step := range []struct {
		source      string
		ended, left int
		entry       string
	}{
		{sanity.OfBookings, 0, 1, "kim: Accepted the bookings."},
		{sanity.OfRoster, 1, 0, "kim: Accepted the roster. It has jumped."},
	} {
		ended, err := desk.Settle(t.Context(), step.source)
		Must(t, err)
		left, err := desk.Doubts(t.Context())
		Must(t, err)
		Equal(t, step.source+": ended", len(ended), step.ended)
		Equal(t, step.source+": left", len(left), step.left)
		Equal(t, step.source+": the journal", site.Journal()[0], step.entry)
	}
}

func order(cars int, start, end, class string) plan.Order {
	return plan.Order{Vehicles: cars, Start: at(start), End: at(end), Class: class}
}

// weekShortBy returns a week that lacks some cars from 10:00 to 13:00 on its first day, and orders three.
func weekShortBy(cars int) plan.Week {
	week := plan.Week{From: at("03-09 05:00"), Orders: []plan.Order{order(3, "03-09 10:00", "03-09 13:00", "")}}
	for _, start := range []string{"03-09 10:00", "03-09 11:00", "03-09 12:00"} {
		week.Before = append(week.Before, fleet.Hour{Start: at(start), Need: cars, Balance: -cars})
	}
	return week
}

func TestWeighingAnOrder(t *testing.T) {
	desk, _ := newDesk(t, "")
	type figures struct {
		hours                                 float64
		uncovered, plannedUncovered, breaches int
		stale                                 bool
	}
	for name, test := range map[string]struct {
		order    plan.Order
		shortNow int
		want     figures
	}{
		"as planned": {order(3, "03-09 10:00", "03-09 13:00", ""), 3, figures{hours: 9}},
		"a car fewer": {
			order(2, "03-09 10:00", "03-09 13:00", ""), 3, figures{hours: 6, uncovered: 3, plannedUncovered: 3},
		},
		"too short a shift": {
			order(3, "03-09 10:00", "03-09 12:00", ""), 3, figures{hours: 6, uncovered: 3, plannedUncovered: 3, breaches: 1},
		},
		"the roster has lost a car": {
			order(3, "03-09 10:00", "03-09 13:00", ""), 4, figures{hours: 9, uncovered: 3, stale: true},
		},
		"it has gained one": {
			order(2, "03-09 10:00", "03-09 13:00", ""), 2, figures{hours: 6, plannedUncovered: 3},
		},
	} {
		current := weekplan.CurrentWeek{Week: weekShortBy(test.shortNow)}
		a, err := desk.ReviewOrderAgainst(store.Plan{Original: weekShortBy(3)}, current, []plan.Order{test.order})
		Must(t, err)
		Equal(t, name, figures{a.ApprovedHours, a.Uncovered, a.PlannedUncovered, len(a.Breaches), a.Stale}, test.want)
	}
}

func TestOrdersThatAreRefused(t *testing.T) {
	desk, _ := newDesk(t, "fleet: {classes: {saloon: {}, van: {covers: [saloon]}}}")
	p := store.Plan{Original: weekShortBy(3)}
	p.Original.Orders[0].Class = "van"
	for name, test := range map[string]struct {
		order plan.Order
		want  string
	}{
		"a class in capitals": {order(1, "03-09 05:00", "03-09 09:00", "VAN"), ""},
		"before the week": {
			order(1, "03-09 04:00", "03-09 09:00", "van"), "outside the week from 9 Mar 2026 05:00",
		},
		"after it": {order(1, "03-16 05:00", "03-16 09:00", "van"), "outside the week"},
		"no class": {order(1, "03-09 05:00", "03-09 09:00", ""), "no shift of the order has a class"},
		"a misspelt class": {
			order(1, "03-09 05:00", "03-09 09:00", "vna"), "not in fleet.classes; did you mean van?",
		},
	} {
		_, err := desk.ReviewOrder(p, []plan.Order{test.order})
		checkError(t, name, err, test.want)
	}
}

func TestAnApprovedOrderIsMailedOnce(t *testing.T) {
	server := smtptest.NewServer(t, nil)
	desk, site := newDesk(t, fmt.Sprintf(`
mail: {host: 127.0.0.1, port: %d, tls: none, from: bot@example.com, operations: [ops@example.com]}
disposal: {email: vendor@example.com}`, server.Port))
	ctx := t.Context()
	p := store.Plan{ID: site.AddPlan("03-09 05:00"), Original: weekShortBy(3)}
	Contains(t, desk.MailOrder(ctx, p, nil), "that order is not approved")

	approval, err := desk.ReviewOrder(p, []plan.Order{order(2, "03-09 10:00", "03-09 13:00", "")})
	Must(t, err)
	Must(t, desk.Approve(ctx, p, &approval))
	Equal(t, "approved", approval.Approved, true)
	Equal(t, "the journal",
		site.Journal()[0], "kim: Approved 6 car-hours for the week from Mon 9 Mar, where 9 were planned")
	plans, err := site.Store.Planning.Plans(ctx, at("03-09"), at("03-10"))
	Must(t, err)
	mailOrder := func() error {
		earlier, err := desk.OrderMails(ctx, plans)
		Must(t, err)
		return desk.MailOrder(ctx, plans[0], earlier)
	}

	server.Set(smtptest.Faults{Refuses: map[string]int{"vendor@example.com": 550}})
	refusal := mailOrder()
	Contains(t, refusal, "the vendor was not mailed (the mail server did not take", "); ring them, or send the message")
	Equal(t, "cures in "+refusal.Error(), strings.Count(refusal.Error(), ";"), 1)

	server.Set(smtptest.Faults{})
	Must(t, mailOrder())
	Equal(t, "the journal",
		site.Journal()[0], "kim: Mailed the order for the week from Mon 9 Mar to vendor@example.com")
	Contains(t, mailOrder(), "has been sent this order already")
	desk.Now = at("03-16 05:00")
	Contains(t, mailOrder(), "that week is over")
}
