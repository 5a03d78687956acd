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

// Scorecard compares a period with the site's targets, and with the period before.
type Scorecard struct {
	Config      *config.Config
	Now, Before Column
}

// score is a card, and how its figure stands against its target.
type score struct {
	Card
	// isChief marks a target without which a period cannot be called good.
	isChief bool
	// isJudged means that there is both a target and a figure. If the target was missed, shortfall says how.
	isJudged  bool
	shortfall string
	// unjudged names the figure, such as "cost", if it has a target but there is too little data to judge it.
	unjudged string
}

func (s *score) judge(met bool, target, shortfall string) {
	s.isJudged = true
	s.Target = Against(met, target)
	if !met {
		s.shortfall = shortfall
	}
}

// Overview is the top of the page or the email of a day or a month. Its sentence begins with the subject.
func (s Scorecard) Overview(subject string) Overview {
	targets, now, before := s.Config.Targets, s.Now, s.Before
	followed := s.share("Advice followed", now.Followed, before.Followed, targets.AdviceFollowed,
		"only %s of the advice was followed")
	use := s.share("Disposal cars' time on a job", now.Fleets[fleet.Disposal].Use, before.Fleets[fleet.Disposal].Use,
		targets.DisposalUse, "disposal cars were on a job for only %s of their time")
	return s.overview(subject, s.service(), s.totalCost("Cost"), s.saving(), followed, use)
}

// YearOverview is the top of the page of a year.
func (s Scorecard) YearOverview(subject string) Overview {
	fixed := s.cost("Fixed costs", "fixed costs were", func(c kpi.Costs) kpi.Figure { return c.Fixed })
	variable := s.cost("Variable costs", "variable costs were", func(c kpi.Costs) kpi.Figure { return c.Variable })
	depreciation := s.cost("Depreciation", "depreciation was", func(c kpi.Costs) kpi.Figure { return c.Depreciation })
	if len(s.Config.Costs.Vehicles) == 0 {
		depreciation = score{Card: Card{Label: "Depreciation", Value: "no cars entered"}}
	}
	return s.overview(subject, s.totalCost("All costs"), fixed, variable, depreciation, s.service())
}

func (s Scorecard) overview(subject string, scores ...score) Overview {
	if !s.Now.HasJobs {
		return Overview{Attention: Say("No bookings are stored for this time.")}
	}
	o := Overview{Attention: s.verdict(subject, scores)}
	for _, score := range scores {
		o.Cards = append(o.Cards, score.Card)
	}
	return o
}

// verdict says how many targets were met. It is bad news only if a chief target was missed.
func (s Scorecard) verdict(subject string, scores []score) Remark {
	judged := 0
	toneOfMisses := Mixed
	var shortfalls, unjudged []string
	for _, score := range scores {
		if score.isJudged {
			judged++
		}
		if score.isChief && score.unjudged != "" {
			unjudged = append(unjudged, score.unjudged)
		}
		if score.shortfall != "" {
			shortfalls = append(shortfalls, score.shortfall)
			if score.isChief {
				toneOfMisses = Bad
			}
		}
	}

	met := judged - len(shortfalls)
	targets, misses := words.Count(judged, "target"), words.And(shortfalls)
	switch {
	case judged == 0:
		return Say("%s had %s, and none of its figures can be held against a target.",
			subject, words.Count(s.Now.Jobs, "job"))
	case met == judged && len(unjudged) > 0:
		return Say("%s met %d of %s, but its %s cannot be judged.", subject, met, targets, words.And(unjudged))
	case met == judged:
		return GoodNews("%s met %d of %s, so nothing needs attention.", subject, met, targets)
	case toneOfMisses == Mixed && met > 0:
		return Remark{fmt.Sprintf("%s met %d of %s, but %s.", subject, met, targets, misses), Mixed}
	}
	return Remark{fmt.Sprintf("%s missed %d of %s: %s.", subject, len(shortfalls), targets, misses), toneOfMisses}
}

func (s Scorecard) service() score {
	const roundingError = 1e-9
	now, before, target := s.Now.Availability, s.Before.Availability, s.Config.Advice.Service
	score := score{Card: Card{Label: "Jobs with a car", Value: Percent(now, 2)}, isChief: true}
	if !now.Known() {
		score.unjudged = "service"
		return score
	}

	met := now.Value >= target-roundingError
	if !met {
		score.Value = percentShortOf(now, target)
	}
	missed := words.Count(int(s.Now.Unserved.Value), "job")
	score.judge(met, percentTarget(target), missed+" found no car")
	if s.Now.Unserved.Value > 0 {
		score.Target.Text += "; " + missed + " had none"
	}
	score.Before = s.pointsTrend(now, before, 2)
	return score
}

// percentShortOf writes a percentage that missed its target, with enough decimals not to read as the target itself.
func percentShortOf(f kpi.Figure, target float64) string {
	const leastDecimals, mostDecimals = 2, 5
	decimals := leastDecimals
	for decimals < mostDecimals && Percent(f, decimals) == Percent(kpi.Figure{Value: target}, decimals) {
		decimals++
	}
	return Percent(f, decimals)
}

// pointsTrend describes the change in a percentage that should be high.
func (s Scorecard) pointsTrend(now, before kpi.Figure, decimals int) Remark {
	if !now.Known() || !before.Known() {
		return Remark{}
	}
	points := func(x float64) string {
		if text := Decimal(x, decimals); text != "1" {
			return text + " points"
		}
		return "1 point"
	}
	return Trend(now.Value-before.Value, points, Higher, s.Before.Name)
}

// ShareCard shows a percentage that should be high. A target of 0 is no target.
func (s Scorecard) ShareCard(label string, now, before kpi.Figure, target float64) Card {
	return s.share(label, now, before, target, "%s").Card
}

// share scores a percentage that should be high. ShortfallFormat has a %s for the percentage.
func (s Scorecard) share(label string, now, before kpi.Figure, target float64, shortfallFormat string) score {
	score := score{Card: Card{Label: label, Value: Percent(now, 0), Before: s.pointsTrend(now, before, 0)}}
	if !now.Known() {
		return score
	}
	if target == 0 {
		score.Target = Say("no target set")
		return score
	}
	// The card shows a whole number, so a figure that rounds up to the target meets it.
	met := max(now.Value, math.Round(now.Value)) >= target
	score.judge(met, percentTarget(target), fmt.Sprintf(shortfallFormat, score.Value))
	return score
}

func (s Scorecard) totalCost(label string) score {
	total := s.cost(label, "costs were", func(c kpi.Costs) kpi.Figure { return c.Total })
	total.isChief = true
	return total
}

// cost scores one part of the costs against its budget. Subject begins the shortfall, as in "costs were".
func (s Scorecard) cost(label, subject string, part func(kpi.Costs) kpi.Figure) score {
	now, budget := part(s.Now.Costs), part(s.Now.Budget)
	score := score{Card: Card{Label: label, Value: Figure(now, 0)}}
	if !now.Known() {
		if s.Config.PricesOn(s.Now.From).Budget.Total > 0 {
			score.unjudged = "cost"
		}
		return score
	}

	score.Value = shortMoney(s.Config, now.Value)
	score.Before = s.costTrend(now, part(s.Before.Costs))
	standing, within := AgainstBudget(s.Config, now.Value, budget.Value)
	switch {
	case !budget.Known():
		score.Target = Say("no budget set")
	case s.Now.CostDays == 1: // no Saturday keeps to an even share of the year's budget
		score.Target = Say("average budget %s", Amount(s.Config, budget, 0))
	case within && s.Now.LacksShifts():
		score.Target = Say("some shifts are missing")
		score.unjudged = "cost"
	default:
		score.judge(within, standing, subject+" "+shortMoney(s.Config, now.Value-budget.Value)+" over budget")
	}
	return score
}

// costTrend compares the cost per day, since the periods may differ a little in length. It compares nothing where many
// days are missing, because what is left may be of different seasons.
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

// AgainstBudget describes a cost's distance from its budget, as in "3% over budget". Under half a percent is none.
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
	format := func(amount float64) string { return shortMoney(s.Config, amount) }
	if lacksRate := !now.Known() && s.Now.NetSavedHours.Known(); lacksRate {
		now, before, forgone = s.Now.NetSavedHours, s.Before.NetSavedHours, s.Now.ForgoneHours
		format = func(hours float64) string { return Whole(hours) + " car-hours" }
	}

	card := Card{Label: "Net saving on hired cars", Value: Figure(now, 0)}
	if now.Known() {
		card.Value = format(now.Value)
	}
	if from := cmp.Or(s.Now.SavingsFrom, s.Before.SavingsFrom); !from.IsZero() {
		card.Before = Say("recorded since %s", from.Format("2 Jan"))
	} else if now.Known() && before.Known() {
		card.Before = Trend(now.Value-before.Value, format, Higher, s.Before.Name)
	}
	if forgone.Known() {
		card.Target = Say("no stand-down was ignored")
		if math.Round(forgone.Value) > 0 {
			card.Target = Say("ignored advice: up to %s more", format(forgone.Value))
		}
	}
	return score{Card: card}
}
