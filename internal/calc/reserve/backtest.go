package reserve

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Score is how one β did in a backtest.
type Score struct {
	Beta    float64 `json:"beta"`
	Windows int     `json:"windows"`
	Covered float64 `json:"covered"` // percent
	// Mean is the mean reserve, and Flat the one number for all windows that would have covered as
	// many, chosen with hindsight.
	Mean float64 `json:"mean_reserve"`
	Flat int     `json:"flat_reserve"`
}

// Backtest plans so many days from each week's midnight in [from, to), as far as to, and sets each window's reserve
// against the jobs that came.
func (s Site) Backtest(from, to time.Time, days int) ([]Score, error) {
	random := rand.New(rand.NewPCG(s.Seed, 1))
	var outcomes []windowOutcome
	for origin := from; origin.Before(to); origin = fleet.AddDays(origin, 7) {
		h, err := s.historyAt(origin)
		if err != nil {
			return nil, err
		}
		windows, err := h.plan(origin, min(days, fleet.DayNumber(to)-fleet.DayNumber(origin)))
		if err != nil {
			return nil, err
		}
		for i, w := range windows {
			if !w.End.After(to) {
				lacking := h.driversLacking(w, i%len(s.Windows), random)
				outcomes = append(outcomes, windowOutcome{reserve: w.Reserve, lacking: lacking})
			}
		}
	}

	slices.SortFunc(outcomes, func(a, b windowOutcome) int { return cmp.Compare(a.lacking, b.lacking) })
	scores := make([]Score, len(s.Betas))
	for i, beta := range s.Betas {
		scores[i] = score(outcomes, i)
		scores[i].Beta = beta
	}
	return scores, nil
}

// windowOutcome is a past window's reserve at each β, and the drivers that it turned out to need beyond
// those scheduled.
type windowOutcome struct {
	reserve []int
	lacking float64
}

// driversLacking works from the jobs that came in a window. What its drivers could have done is not known, so that is
// drawn.
func (h *history) driversLacking(w Window, window int, random *rand.Rand) float64 {
	lacking := -w.Scheduled
	for segment := range h.Segments {
		jobs := h.countJobs(segment, w.Start, w.End)
		lacking += jobs / h.drawThroughput(segment, window, w.End.Sub(w.Start), random, jobs)[0]
	}
	return lacking
}

// score judges the reserves of one β, given by its index. The outcomes must be in order of the drivers lacking.
func score(outcomes []windowOutcome, beta int) Score {
	var covered, reserves int
	for _, o := range outcomes {
		reserves += o.reserve[beta]
		if o.lacking <= float64(o.reserve[beta])+epsilon {
			covered++
		}
	}
	windows := float64(max(len(outcomes), 1))
	s := Score{
		Windows: len(outcomes),
		Covered: round2(100 * float64(covered) / windows),
		Mean:    round2(float64(reserves) / windows),
	}
	for covered > 0 && float64(s.Flat)+epsilon < outcomes[covered-1].lacking {
		s.Flat++
	}
	return s
}
