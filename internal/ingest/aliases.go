package ingest

import (
	"strings"

	"github.com/limobot/limobot/internal/fleet"
)

// vocabulary maps folded words to meanings: the usual ones first, then the site's own over them.
func vocabulary[T any](meanings map[string]T, usual map[string]string, own map[string][]string) map[string]T {
	known := map[string]T{}
	for name, list := range usual {
		for _, word := range strings.Fields(name + " " + list) {
			known[fleet.Fold(word)] = meanings[name]
		}
	}
	for name, list := range own {
		for _, word := range list {
			known[fleet.Fold(word)] = meanings[name]
		}
	}
	return known
}

// statusWords counts a no-show as active, because its car was sent.
func statusWords(own map[string][]string) map[string]fleet.Status {
	return vocabulary(
		map[string]fleet.Status{"active": fleet.Active, "cancelled": fleet.Cancelled, "unserved": fleet.Unserved},
		map[string]string{
			"active": "ok new open booked reserved confirmed pending tentative scheduled assigned unassigned allocated dispatched " +
				"en-route in-progress ongoing started arrived complete completed done finished closed served billed invoiced paid no-show",
			"cancelled": "canceled cancel cancellation cxl cxld void voided deleted cancelled-by-guest canceled-by-guest " +
				"cancelled-by-customer canceled-by-customer guest-cancelled guest-canceled",
			"unserved": "no-car no-vehicle no-driver no-car-available refused unfulfilled turned-down",
		},
		own,
	)
}

func (b *Bookings) statusOf(word string) fleet.Status {
	if word == "" {
		return fleet.Active
	}
	status, known := b.statuses[fleet.Fold(word)]
	if !known {
		b.strangeStatuses.add(word)
	}
	return status
}

// fleetWords leaves out "contractor" and "vendor", which could mean base or disposal.
func fleetWords(own map[string][]string) map[string]fleet.Kind {
	return vocabulary(
		map[string]fleet.Kind{"in_house": fleet.InHouse, "base": fleet.Base, "disposal": fleet.Disposal},
		map[string]string{
			"in_house": "own hotel internal in-house-fleet",
			"base":     "base-fleet",
			"disposal": "disposals disposal-fleet",
		},
		own,
	)
}
