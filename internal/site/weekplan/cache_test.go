package weekplan

import (
	"errors"
	"runtime"
	"sync"
	"testing"
)

func TestACrowdDoesSlowWorkOnce(t *testing.T) {
	var c cache[int]
	if _, err := c.get("key", func() (int, error) { return 0, errors.New("cancelled") }); err == nil {
		t.Error("the failure was lost")
	}
	var readers sync.WaitGroup
	runs := 0
	for range 50 {
		readers.Go(func() {
			value, err := c.get("key", func() (int, error) {
				runs++
				runtime.Gosched()
				return 7, nil
			})
			if value != 7 || err != nil {
				t.Errorf("got %d and %v", value, err)
			}
		})
	}
	readers.Wait()
	if runs != 1 {
		t.Errorf("the work was done %d times", runs)
	}
}
