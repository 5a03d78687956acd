package view

import (
	"cmp"
	"fmt"
	"math"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// Scorecard holds a period against the site's targets, and against the period before.
type Scorecard struct {
	Config      *config.Config
	Now, Before Column
}

// score is a card, and how it stands against its target.
type score struct {
	Card
	// judged means that there is a target and a figure. Shortfall words what is wrong, if it was missed.
	judged    bool
	shortfall string
	// isChief marks the targets without which a period cannot be called good. Unjudged names one that has a target,
	// and lacks what it takes to hold it against that.
	isChief  bool
	unjudged string
}

func (s *score) judge(met bool, target, shortfall string) {
	s.judged, s.Target = true, Against(met, target)
	if !met {
		s.shortfall = shortfall
	}
}

// Overview opens the page or the email of a day or a month. Its sentence begins with the subject.
func (s Scorecard) Overview(subject string) Overview {
	c, now, before := s.Config, s.Now, s.Before
	followed := s.share("Advice followed", now.Followed, before.Followed, c.Targets.AdviceFollowed,
		"only %s of the advice was followed")
	use := s.share("Disposal cars' time on a job", now.Fleets[fleet.Disposal].Use, before.Fleets[fleet.Disposal].Use,
		c.Targets.DisposalUse, "disposal cars were on a job for only %s of their time")
	total := s.cost("Cost", "costs were", func(c kpi.Costs) kpi.Figure { return c.Total })
	total.isChief = true
	return s.overview(subject, s.service(), total, s.saving(), followed, use)
}

// YearOverview opens the page of a year.
func (s Scorecard) YearOverview(subject string) Overview {
	depreciation := s.cost("Depreciation", "depreciation was", func(c kpi.Costs) kpi.Figure { return c.Depreciation })
	if len(s.Config.Costs.Vehicles) == 0 {
		depreciation = score{Card: Card{Label: "Depreciation", Value: "no cars entered"}}
	}
	total := s.cost("All costs", "costs were", func(c kpi.Costs) kpi.Figure { return c.Total })
	total.isChief = true
	return s.overview(subject, total,
		s.cost("Fixed costs", "fixed costs were", func(c kpi.Costs) kpi.Figure { return c.Fixed }),
		s.cost("Variable costs", "variable costs were", func(c kpi.Costs) kpi.Figure { return c.Variable }),
		depreciation, s.service())
}

func (s Scorecard) overview(subject string, scores ...score) (o Overview) {
	if !s.Now.HasJobs {
		return Overview{Attention: Say("No bookings are stored for this time.")}
	}
	judged, tone := 0, Mixed
	var shortfalls, unjudged []string
	for _, score := range scores {
		o.Cards = append(o.Cards, score.Card)
		if score.judged {
			judged++
		}
		if score.isChief && score.unjudged != "" {
			unjudged = append(unjudged, score.unjudged)
		}
		if score.shortfall != "" {
			shortfalls = append(shortfalls, score.shortfall)
			if score.isChief {
				tone = Bad
			}
		}
	}
	met, targets := judged-len(shortfalls), words.Count(judged, "target")
	switch {
	case judged == 0:
		o.Attention = Say("%s had %s, and none of its figures can be held against a target.",
			subject, words.Count(s.Now.Jobs, "job"))
	case met == judged && len(unjudged) > 0:
		o.Attention = Say("%s met %d of %s, but its %s cannot be judged.", subject, met, targets, words.And(unjudged))
	case met == judged:
		o.Attention = Remark{fmt.Sprintf("%s met %d of %s, so nothing needs attention.", subject, met, targets), Good}
	case tone == Mixed && met > 0:
		o.Attention = Remark{fmt.Sprintf("%s met %d of %s, but %s.", subject, met, targets, words.And(shortfalls)), Mixed}
	default:
		text := fmt.Sprintf("%s missed %d of %s: %s.", subject, len(shortfalls), targets, words.And(shortfalls))
		o.Attention = Remark{text, tone}
	}
	return o
}

func (s Scorecard) service() score {
	now, before, target := s.Now.Availability, s.Before.Availability, s.Config.Advice.Service
	score := score{Card: Card{Label: "Jobs with a car", Value: Percent(now, 2)}, isChief: true}
	if !now.Known() {
		score.unjudged = "service"
		return score
	}
	met := now.Value >= target-1e-9
	for decimals := 3; !met && score.Value == Percent(kpi.Figure{Value: target}, decimals-1) && decimals < 6; decimals++ {
		score.Value = Percent(now, decimals) // or a miss would read as the target itself
	}
	missed := words.Count(int(s.Now.Unserved.Value), "job")
	score.judge(met, fmt.Sprintf("target %g%%", target), missed+" found no car")
	if s.Now.Unserved.Value > 0 {
		score.Target.Text += "; " + missed + " had none"
	}
	score.Before = s.points(now, before, 2)
	return score
}

// points words the change in a percentage that should be high.
func (s Scorecard) points(now, before kpi.Figure, decimals int) Remark {
	if !now.Known() || !before.Known() {
		return Remark{}
	}
	size := func(x float64) string {
		if text := Decimal(x, decimals); text != "1" {
			return text + " points"
		}
		return "1 point"
	}
	return Trend(now.Value-before.Value, size, Higher, s.Before.Name)
}

// ShareCard is a percentage that should be high, against a target or, if that is 0, none.
func (s Scorecard) ShareCard(label string, now, before kpi.Figure, target float64) Card {
	return s.share(label, now, before, target, "%s").Card
}

func (s Scorecard) share(label string, now, before kpi.Figure, target float64, shortfall string) score {
	score := score{Card: Card{Label: label, Value: Percent(now, 0), Before: s.points(now, before, 0)}}
	switch {
	case !now.Known():
	case target == 0:
		score.Target = Say("no target set")
	default:
		// It is judged as it is shown.
		met := max(now.Value, math.Round(now.Value)) >= target
		score.judge(met, fmt.Sprintf("target %g%%", target), fmt.Sprintf(shortfall, score.Value))
	}
	return score
}

func (s Scorecard) cost(label, subject string, part func(kpi.Costs) kpi.Figure) score {
	now, budget := part(s.Now.Costs), part(s.Now.Budget)
	score := score{Card: Card{Label: label, Value: Figure(now, 0)}}
	if !now.Known() {
		if s.Config.PricesOn(s.Now.From).Budget.Total > 0 {
			score.unjudged = "cost"
		}
		return score
	}
	score.Value, score.Before = shortMoney(s.Config, now.Value), s.costTrend(now, part(s.Before.Costs))
	standing, within := AgainstBudget(s.Config, now.Value, budget.Value)
	switch {
	case !budget.Known():
		score.Target = Say("no budget set")
	case s.Now.CostDays == 1: // no Saturday keeps to an even share of the year's budget
		score.Target = Say("average budget %s", Amount(s.Config, budget, 0))
	case within && s.Now.LacksShifts():
		score.Target, score.unjudged = Say("some shifts are missing"), "cost"
	default:
		score.judge(within, standing, subject+" "+shortMoney(s.Config, now.Value-budget.Value)+" over budget")
	}
	return score
}

// costTrend compares by the day where the numbers of days differ a little. Where many are missing, the two would be
// of different seasons.
func (s Scorecard) costTrend(now, before kpi.Figure) Remark {
	switch {
	case !before.Known():
		return Remark{}
	case s.Before.IsSparse():
		return Say("%s has only %s", s.Before.Name, words.Count(s.Before.CostDays, "day"))
	case s.Now.IsSparse() || s.Now.LacksShifts() || s.Before.LacksShifts():
		return Say("too incomplete to compare")
	}
	name := s.Before.Name
	if s.Now.CostDays != s.Before.CostDays {
		name += ", per day"
	}
	return PercentTrend(now.Value/float64(s.Now.CostDays), before.Value/float64(s.Before.CostDays), Lower, name)
}

// shortMoney keeps a large amount narrow enough for a card on a phone.
func shortMoney(c *config.Config, amount float64) string {
	switch size := math.Abs(amount); {
	case size >= 1e9:
		return Money(c, amount/1e9, 2) + "bn"
	case size >= 1e6:
		return Money(c, amount/1e6, 2) + "m"
	}
	return Money(c, amount, 0)
}

// AgainstBudget words a cost's distance from its budget, as in "3% over budget". Under half a percent is none.
func AgainstBudget(c *config.Config, cost, budget float64) (standing string, within bool) {
	if budget == 0 {
		if cost < 0.5 {
			return "on budget", true
		}
		return Money(c, cost, 0) + " over budget", false
	}
	switch share := math.Round(100 * (cost - budget) / budget); {
	case share > 0:
		return Whole(share) + "% over budget", false
	case share < 0:
		return Whole(-share) + "% under budget", true
	}
	return "on budget", true
}

// saving has no target of its own. It stands against what following all the advice could have saved.
func (s Scorecard) saving() score {
	now, before, forgone := s.Now.NetSaved, s.Before.NetSaved, s.Now.Forgone
	write := func(amount float64) string { return shortMoney(s.Config, amount) }
	if !now.Known() && s.Now.NetSavedHours.Known() { // there is no rate
		now, before, forgone = s.Now.NetSavedHours, s.Before.NetSavedHours, s.Now.ForgoneHours
		write = func(hours float64) string { return Whole(hours) + " car-hours" }
	}
	card := Card{Label: "Net saving on hired cars", Value: Figure(now, 0)}
	if now.Known() {
		card.Value = write(now.Value)
	}
	if from := cmp.Or(s.Now.SavingsFrom, s.Before.SavingsFrom); !from.IsZero() {
		card.Before = Say("recorded since %s", from.Format("2 Jan"))
	} else if now.Known() && before.Known() {
		card.Before = Trend(now.Value-before.Value, write, Higher, s.Before.Name)
	}
	switch {
	case !forgone.Known():
	case math.Round(forgone.Value) > 0:
		card.Target = Say("ignored advice: up to %s more", write(forgone.Value))
	default:
		card.Target = Say("no stand-down was ignored")
	}
	return score{Card: card}
}
