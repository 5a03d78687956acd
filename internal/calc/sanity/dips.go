package sanity

import (
	"maps"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/fleet"
)

// dip is jobs that one hour lost all at once: too few for a doubt, but more than usual.
type dip struct {
	Hour int64    `json:"hour"`
	Keys []string `json:"keys"`
}

// holdDips keeps the cars of each dip from being released, less one, until its jobs return or its
// hour has passed.
func (c *comparison) holdDips(v *BookingsVerdict) {
	missingJobs := map[int64]int{}
	for _, d := range slices.Concat(c.Memory.Dips, c.newDips()) {
		hour := time.Unix(d.Hour, 0)
		isBack := func(key string) bool { return c.accountsFor(c.exportByKey[key], hour) }
		d.Keys = slices.DeleteFunc(slices.Clone(d.Keys), isBack)
		if len(d.Keys) > 1 && hour.Add(time.Hour).After(c.At) {
			v.Memory.Dips = append(v.Memory.Dips, d)
			missingJobs[d.Hour] += len(d.Keys)
		}
	}

	cars := map[int64]int{}
	for hour, jobs := range missingJobs {
		// A quarter is added because fewer booked jobs also lower the forecast of late ones, and the margin.
		cars[hour] = jobs - 1 + jobs/4
	}
	v.Holds = append(v.Holds, Hold{Why: "several jobs vanished or moved at once, and were not cancelled", Cars: cars})
}

// accountsFor reports whether a job of the export is cancelled, or has its car in an hour.
func (c *comparison) accountsFor(job *fleet.Job, hour time.Time) bool {
	if job == nil {
		return false
	}
	isBooked := !job.BookedAt.After(c.At)
	isInHour := job.Start.Before(hour.Add(time.Hour)) && c.endOf(job).After(hour)
	return job.Status == fleet.Cancelled || isBooked && isInHour
}

// newDips returns the hours that have lost more jobs in this export than chance would take.
func (c *comparison) newDips() []dip {
	lost := map[int64][]string{} // the keys that each hour has lost
	usual := map[int64]float64{} // and how many it is expected to lose
	for _, k := range c.known {
		if !k.coming || k.kept || k.excused || k.fate == beyondEdge {
			continue
		}
		for hour := fleet.HourOf(latest(k.Start, c.At)); hour.Before(k.end); hour = hour.Add(time.Hour) {
			usual[hour.Unix()] += c.seenChanceOfLoss(k)
			if k.lost() && !c.accountsFor(k.inExport, hour) {
				lost[hour.Unix()] = append(lost[hour.Unix()], k.Key)
			}
		}
	}

	var dips []dip
	for _, hour := range slices.Sorted(maps.Keys(lost)) {
		const rare = 0.002 // each hour is looked at in dozens of exports
		byChance := distuv.Poisson{Lambda: usual[hour]}
		if usual[hour] == 0 || byChance.Survival(float64(len(lost[hour])-1)) < rare {
			dips = append(dips, dip{Hour: hour, Keys: lost[hour]})
		}
	}
	return dips
}
