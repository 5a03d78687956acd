package recipe

import (
	"github.com/limobot/limobot/internal/format/words"
)

// DescribeNearest lists the candidates that are most like what was sought, as ` (nearest: "A" and "B")`. Without
// candidates it returns "".
func DescribeNearest(sought string, candidates []string) string {
	const most = 5
	if len(candidates) == 0 {
		return ""
	}
	nearest := words.BySimilarity(sought, candidates)
	return " (nearest: " + words.QuoteAll(nearest[:min(most, len(nearest))], most) + ")"
}

// OrWaitLonger adds a longer timeout to a cure, if the application was still at work.
func OrWaitLonger(cure string, working bool) string {
	if working {
		return cure + ", or raise the timeout, since the application was still at work"
	}
	return cure
}
