package demo

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
)

// paces makes a few drivers stand out.
var paces = map[string]float64{"A07": 1.3, "B12": 1.25, "A21": 0.8}

// dispatch gives each past job a car that is on duty and free, or marks it as having found none.
func (h *History) dispatch(ctx context.Context) error {
	account, err := outlook.Supply(ctx, h.Store, h.Config, h.first(), h.At)
	shifts := account.Shifts()
	slices.SortStableFunc(shifts, func(a, b fleet.Shift) int { return a.Start.Compare(b.Start) })
	type car struct {
		fleet.Shift
		plate string
		free  time.Time
	}
	var onDuty []*car
	random := rand.New(rand.NewPCG(1, 3))
	for i := range h.jobs {
		job := &h.jobs[i]
		if job.Status != fleet.Active || job.Start.After(h.At) {
			continue
		}
		for ; len(shifts) > 0 && !shifts[0].Start.After(job.Start); shifts = shifts[1:] {
			for n := range shifts[0].Count {
				prefix := map[fleet.Kind]string{fleet.InHouse: "LH", fleet.Base: "LB", fleet.Disposal: "LD"}[shifts[0].Fleet]
				onDuty = append(onDuty, &car{Shift: shifts[0], plate: fmt.Sprintf("%s%02d%s", prefix, n+1, shifts[0].Driver)})
			}
		}
		onDuty = slices.DeleteFunc(onDuty, func(c *car) bool { return !c.End.After(job.Start) })
		free := slices.DeleteFunc(slices.Clone(onDuty), func(c *car) bool { return c.free.After(job.Start) })
		if len(free) == 0 || random.IntN(2500) == 0 { // or a breakdown
			job.Status, job.End = fleet.Unserved, time.Time{}
			continue
		}
		chosen := free[random.IntN(len(free))]
		job.End = job.Start.Add(time.Duration(float64(job.End.Sub(job.Start)) * cmp.Or(paces[chosen.Driver], 1)).Round(time.Minute))
		job.Driver, job.Vehicle, chosen.free = chosen.Driver, chosen.plate, job.End
	}
	return cmp.Or(err, h.export(ctx))
}
