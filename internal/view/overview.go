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
	// Mixed is for a sentence whose chief news is good, but that has some bad news too.
	Mixed Tone = "mixed"
)

func goodIf(isGood bool) Tone {
	if isGood {
		return Good
	}
	return Bad
}

// Overview is the top of a page or an email: one sentence on what needs attention, and at most five figures.
//
// Finished studies keep their overviews on disk as JSON, so the JSON names here and in Card and Remark must not change.
type Overview struct {
	Attention Remark `json:"Attention"`
	Cards     []Card `json:"Cards"`
}

// Card is one figure, with two remarks under it. Either remark may be blank.
type Card struct {
	Label string `json:"Label"`
	Value string `json:"Value"`
	// Target usually compares the figure with its target, and Before with the period before.
	Target Remark `json:"Target"`
	Before Remark `json:"Before"`
	// Link leads to the evidence, if it is set.
	Link string `json:"Link"`
}

// Remark is some words and their tone.
type Remark struct {
	Text string `json:"Text"`
	Tone Tone   `json:"Tone"`
}

// Say returns a remark that is neither good nor bad news.
func Say(format string, args ...any) Remark { return Remark{fmt.Sprintf(format, args...), Neutral} }

// GoodNews returns a remark whose tone is Good.
func GoodNews(format string, args ...any) Remark { return Remark{fmt.Sprintf(format, args...), Good} }

// BadNews returns a remark whose tone is Bad.
func BadNews(format string, args ...any) Remark { return Remark{fmt.Sprintf(format, args...), Bad} }

// Against says how a figure stands against its target, as in "✓ target 80%".
func Against(met bool, target string) Remark {
	if met {
		return GoodNews("✓ %s", target)
	}
	return BadNews("✗ %s", target)
}

func percentTarget(percent float64) string { return fmt.Sprintf("target %g%%", percent) }

// Better is the direction in which a figure should move.
type Better int

// The directions.
const (
	Neither Better = iota
	Higher
	Lower
)

// Trend describes a change from the period that before names, as in "▲ 12 above February". Format writes the size of
// the change, without a sign. A change that is too small to show in that format counts as none.
func Trend(change float64, format func(float64) string, better Better, before string) Remark {
	amount := format(math.Abs(change))
	if amount == format(0) {
		return Say("same as %s", before)
	}
	remark := Say("▲ %s above %s", amount, before)
	if change < 0 {
		remark = Say("▼ %s below %s", amount, before)
	}
	if better != Neither {
		remark.Tone = goodIf((change > 0) == (better == Higher))
	}
	return remark
}

// PercentTrend is Trend as a percentage of the earlier figure. It is blank unless that figure is above zero.
func PercentTrend(now, was float64, better Better, before string) Remark {
	if was <= 0 {
		return Remark{}
	}
	return Trend(100*(now-was)/was, func(x float64) string { return Decimal(x, 0) + "%" }, better, before)
}
