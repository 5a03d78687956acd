package weekplan

import (
	"slices"
	"sync"
)

// cacheSize is how many results a cache keeps.
const cacheSize = 4

// cache keeps the last few results of slow work. Callers take turns at that work, so that many who want the same
// result cause it to be worked out once. Its zero value is ready for use.
type cache[T any] struct {
	working sync.Mutex // held during the work

	mutex   sync.Mutex      // guards entries
	entries []cacheEntry[T] // the newest first
}

type cacheEntry[T any] struct {
	key   string
	value T
}

// get returns the value for a key, and calls work if it has none. The value is shared, so nobody may change it.
// A failure is not kept.
func (c *cache[T]) get(key string, work func() (T, error)) (T, error) {
	if value, found := c.find(key); found {
		return value, nil
	}
	c.working.Lock()
	defer c.working.Unlock()
	if value, found := c.find(key); found { // the caller before this one worked it out
		return value, nil
	}

	value, err := work()
	if err != nil {
		return value, err
	}
	c.add(key, value)
	return value, nil
}

func (c *cache[T]) add(key string, value T) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	kept := c.entries[:min(len(c.entries), cacheSize-1)]
	c.entries = slices.Insert(kept, 0, cacheEntry[T]{key, value})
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
