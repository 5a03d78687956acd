package sanity

import (
	"math"
	"time"
)

// The bands of lead time. Jobs are edited more as they come nearer, so each band has its own rate of loss.
const (
	bandOver = iota
	bandWithinThreeHours
	bandWithinADay
	bandLater
	bandCount
)

// churn is how often the site's jobs vanish or move in the usual run of things, by band.
type churn [bandCount]struct {
	Lost  float64 `json:"lost"`
	Hours float64 `json:"hours"` // for which jobs were watched
}

const (
	// A new site is taken to lose priorRate of its jobs an hour. That guess weighs as much as
	// watching one job for priorHours.
	priorRate  = 0.015
	priorHours = 300
	lowestRate = 0.002
	// badDayFactor multiplies the usual rate, since some days are worse than others.
	badDayFactor = 2
	// highestChance bounds the share of jobs that may go between two exports, however far apart.
	highestChance = 0.25
	// churnMemory is the time in which what was learned fades to 1/e of its weight.
	churnMemory = oneWeek
)

func (c *comparison) bandOf(k *knownJob) int {
	switch lead := k.Start.Sub(c.At); {
	case !k.coming:
		return bandOver
	case lead < 3*time.Hour:
		return bandWithinThreeHours
	case lead < oneDay:
		return bandWithinADay
	}
	return bandLater
}

// hoursSince is the time in which jobs may have been edited since a trusted export.
func (c *comparison) hoursSince(trusted time.Time) float64 {
	if trusted.IsZero() {
		return 3 // history was imported, at an unknown time
	}
	return max(1, c.At.Sub(trusted).Hours())
}

// chanceOfLoss is a generous estimate of how likely a job is to have been lost since a trusted export.
func (c *comparison) chanceOfLoss(k *knownJob, trusted time.Time) float64 {
	if share := c.Limits.MaxMissing / 100; share > highestChance {
		return share // the admin has said that such losses are usual
	}
	band := c.Memory.Churn[c.bandOf(k)]
	rate := max(lowestRate, (band.Lost+priorRate*priorHours)/(band.Hours+priorHours))
	return min(highestChance, badDayFactor*rate*c.hoursSince(trusted))
}

// seenChanceOfLoss is the chance of loss as the site has shown it, with no prior and no allowance for bad days.
func (c *comparison) seenChanceOfLoss(k *knownJob) float64 {
	band := c.Memory.Churn[c.bandOf(k)]
	return min(highestChance, band.Lost/(band.Hours+priorHours)*c.hoursSince(c.Memory.At))
}

// learnChurn adds the losses that were believed. Those that a person accepted count only in part,
// so that one large deletion does not excuse the next.
func (c *comparison) learnChurn() churn {
	const acceptedWeight = 0.1
	learned, hours := c.Memory.Churn, c.hoursSince(c.Memory.At)
	for i := range learned {
		fading := math.Exp(-hours / churnMemory.Hours())
		learned[i].Lost *= fading
		learned[i].Hours *= fading
	}
	for _, k := range c.known {
		if k.kept || k.fate == beyondEdge {
			continue
		}
		band := &learned[c.bandOf(k)]
		band.Hours += hours
		switch {
		case k.lost() && k.excused:
			band.Lost += acceptedWeight
		case k.lost():
			band.Lost++
		}
	}
	return learned
}

// surprise measures how unlikely it is that so many jobs of all are lost, if each is lost by itself with some
// chance. The probability is at most exp(-surprise), which is the Chernoff bound.
func surprise(lost, all int, chance float64) float64 {
	share := float64(lost) / float64(all)
	if !(share > chance) { // written so that a group of no jobs, whose share is NaN, is no surprise
		return 0
	}
	divergence := share * math.Log(share/chance)
	if share < 1 {
		divergence += (1 - share) * math.Log((1-share)/(1-chance))
	}
	return float64(all) * divergence
}
