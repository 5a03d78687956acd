package reserve

import (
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

// Backtest plans so many days from each week's midnight in [from, to), as far as to, and sets each
// window against the jobs that came. What its drivers could have done is not known, so that is drawn.
func (s Site) Backtest(from, to time.Time, days int) ([]Score, error) {
	scores, random := make([]Score, len(s.Betas)), rand.New(rand.NewPCG(s.Seed, 1))
	var lacking []float64 // drivers, beyond those scheduled
	for origin := from; origin.Before(to); origin = fleet.AddDays(origin, 7) {
		windows, err := s.Plan(origin, origin, min(days, fleet.DayNumber(to)-fleet.DayNumber(origin)))
		if err != nil {
			return nil, err
		}
		h, _ := s.historyAt(origin) // as Plan has just done
		for i, w := range windows {
			if w.End.After(to) {
				continue
			}
			lack := -w.Scheduled
			for segment := range s.Segments {
				jobs := s.count(segment, w.Start, w.End)
				lack += jobs / h.throughput(segment, i%len(s.Windows), w.End.Sub(w.Start), random, jobs)[0]
			}
			lacking = append(lacking, lack)
			for b, reserve := range w.Reserve {
				if scores[b].Mean += float64(reserve); lack <= float64(reserve)+1e-9 {
					scores[b].Covered++
				}
			}
		}
	}
	slices.Sort(lacking)
	n := float64(max(len(lacking), 1))
	for b, score := range scores {
		scores[b] = Score{Beta: s.Betas[b], Windows: len(lacking), Covered: hundredths(100 * score.Covered / n), Mean: hundredths(score.Mean / n)}
		for score.Covered > 0 && float64(scores[b].Flat)+1e-9 < lacking[int(score.Covered)-1] {
			scores[b].Flat++
		}
	}
	return scores, nil
}
