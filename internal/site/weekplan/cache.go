package weekplan

import (
	"slices"
	"sync"
)

// cache keeps the last few results of slow work. Callers take turns at that work, so that a crowd does it once.
// Its zero value is ready for use.
type cache[T any] struct {
	working sync.Mutex

	mutex   sync.Mutex
	entries []cacheEntry[T] // the newest first
}

type cacheEntry[T any] struct {
	key   string
	value T
}

// get returns the value for a key, which nobody may change. A failure is not kept.
func (c *cache[T]) get(key string, work func() (T, error)) (T, error) {
	const kept = 4
	if value, found := c.find(key); found {
		return value, nil
	}
	c.working.Lock()
	defer c.working.Unlock()
	if value, found := c.find(key); found {
		return value, nil
	}
	value, err := work()
	if err != nil {
		return value, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.entries = slices.Insert(c.entries[:min(len(c.entries), kept-1)], 0, cacheEntry[T]{key, value})
	return value, nil
}

func (c *cache[T]) find(key string) (value T, found bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, entry := range c.entries {
		if entry.key == key {
			return entry.value, true
		}
	}
	return value, false
}
