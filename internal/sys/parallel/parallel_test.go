package parallel_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/limobot/limobot/internal/sys/parallel"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestEachIndexIsDoneOnce(t *testing.T) {
	for _, n := range []int{0, 1, 100} {
		calls := make([]int, n)
		parallel.Each(n, func(i int) { calls[i]++ })
		Equal(t, "calls", calls, slices.Repeat([]int{1}, n))
	}
}

func TestAPanicComesOutInTheCaller(t *testing.T) {
	defer func() { Equal[any](t, "panic", recover(), "boom") }()
	parallel.Each(4, func(int) { panic("boom") })
}

func TestAPaceReportsProgress(t *testing.T) {
	var progress [][2]int
	pace := parallel.Pace{Done: func(done, total int) { progress = append(progress, [2]int{done, total}) }}
	Must(t, pace.Each(3, func(int) {}))
	Equal(t, "progress", progress, [][2]int{{1, 3}, {2, 3}, {3, 3}})
}

func TestAPaceThatFailsStopsTheWork(t *testing.T) {
	stopped := errors.New("stopped")
	pace := parallel.Pace{Proceed: func() error { return stopped }}
	Equal(t, "error", pace.Each(3, func(int) { t.Error("work was done") }), stopped)
}
