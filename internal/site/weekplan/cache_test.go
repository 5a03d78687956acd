package weekplan

import (
	"errors"
	"runtime"
	"strconv"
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

func TestACacheKeepsOnlyTheLastFew(t *testing.T) {
	var c cache[int]
	for key := range cacheSize + 1 {
		c.add(strconv.Itoa(key), key)
	}
	for key := range cacheSize + 1 {
		if _, found := c.find(strconv.Itoa(key)); found != (key > 0) {
			t.Errorf("key %d: found is %v", key, found)
		}
	}
}
