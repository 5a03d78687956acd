package sanity

import (
	"math"
	"time"
)

// churn is how often the site's jobs vanish or move in the usual run of things. It is learned apart
// for the jobs that are over, those that are near, those within a day, and the rest.
type churn [4]struct {
	Lost  float64 `json:"lost"`
	Hours float64 `json:"hours"` // for which jobs were watched
}

const (
	// A new site is taken to lose firstRate of its jobs an hour. That guess weighs as much as
	// watching one job for firstHours.
	firstRate, firstHours = 0.015, 300
	lowestRate            = 0.002
	// allowance multiplies the usual rate, since some days are worse than others.
	allowance = 2
	// highestChance bounds the share of jobs that may go between two exports, however far apart.
	highestChance = 0.25
	churnMemory   = 7 * 24 * time.Hour
)

func (c *comparison) bandOf(k *knownJob) int {
	switch lead := k.Start.Sub(c.At); {
	case !k.coming:
		return 0
	case lead < 3*time.Hour:
		return 1
	case lead < 24*time.Hour:
		return 2
	}
	return 3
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
	rate := max(lowestRate, (band.Lost+firstRate*firstHours)/(band.Hours+firstHours))
	return min(highestChance, allowance*rate*c.hoursSince(trusted))
}

// seenChanceOfLoss is that chance as the site has shown it, with no guess and no allowance.
func (c *comparison) seenChanceOfLoss(k *knownJob) float64 {
	band := c.Memory.Churn[c.bandOf(k)]
	return min(highestChance, band.Lost/(band.Hours+firstHours)*c.hoursSince(c.Memory.At))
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

// surprise measures how unlikely it is that so many of some jobs are lost, each by a chance. The
// probability is at most e to the minus that (the Chernoff bound).
func surprise(lost, all int, chance float64) float64 {
	share := float64(lost) / float64(all)
	if !(share > chance) {
		return 0
	}
	divergence := share * math.Log(share/chance)
	if share < 1 {
		divergence += (1 - share) * math.Log((1-share)/(1-chance))
	}
	return float64(all) * divergence
}
