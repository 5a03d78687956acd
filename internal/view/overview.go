package view

import (
	"fmt"
	"math"
)

// Tone says whether something is good news. Words or a sign always say the same, so colour is never alone.
type Tone string

// The tones. A page's style sheet has a class for each.
const (
	Neutral Tone = "neutral"
	Good    Tone = "good"
	Bad     Tone = "bad"
	// Mixed is for a sentence whose chief news is good.
	Mixed Tone = "mixed"
)

// GoodIf returns Good or Bad.
func GoodIf(good bool) Tone {
	if good {
		return Good
	}
	return Bad
}

// Overview opens a page or an email: one sentence on what needs attention, and at most five figures.
type Overview struct {
	Attention Remark
	Cards     []Card
}

// Card is a figure against its target and the period before. Either remark may be blank.
type Card struct {
	Label, Value   string
	Target, Before Remark
	// Link leads to the evidence, if it is set.
	Link string
}

// Remark is some words and their tone.
type Remark struct {
	Text string
	Tone Tone
}

// Say returns a remark that is neither good nor bad news.
func Say(format string, args ...any) Remark { return Remark{fmt.Sprintf(format, args...), Neutral} }

// Against words how a figure stands against its target, as in "✓ target 80%".
func Against(met bool, target string) Remark {
	if met {
		return Remark{"✓ " + target, Good}
	}
	return Remark{"✗ " + target, Bad}
}

// Better is the way in which a figure should move.
type Better int

// The ways.
const (
	Neither Better = iota
	Higher
	Lower
)

// Trend words a change from the period before, as in "▲ 12 above February". Size writes a positive amount. A change
// that it writes as it does zero is no change.
func Trend(change float64, size func(float64) string, better Better, before string) Remark {
	amount := size(math.Abs(change))
	if amount == size(0) {
		return Say("same as %s", before)
	}
	remark := Say("▲ %s above %s", amount, before)
	if change < 0 {
		remark = Say("▼ %s below %s", amount, before)
	}
	if better != Neither {
		remark.Tone = GoodIf((change > 0) == (better == Higher))
	}
	return remark
}

// PercentTrend is Trend as a percentage of the earlier figure, which must be above zero for there to be one.
func PercentTrend(now, was float64, better Better, before string) Remark {
	if was <= 0 {
		return Remark{}
	}
	return Trend(100*(now-was)/was, func(x float64) string { return Decimal(x, 0) + "%" }, better, before)
}

// Whole writes a number with no decimals.
func Whole(x float64) string { return Decimal(x, 0) }
