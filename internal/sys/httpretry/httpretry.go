// Package httpretry reads from an HTTP response whether to try again, and when.
package httpretry

import (
	"net/http"
	"strconv"
	"strings"
	"time"
)

// maxWait bounds what a server may ask for, so that one wrong header cannot silence a channel.
const maxWait = time.Hour

// IsTemporary reports whether another try may succeed after a response with this status.
func IsTemporary(status int) bool {
	return status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
}

// RetryAfter returns the wait that a response asks for, in seconds or as a date (RFC 9110, 10.2.3). It is
// 0 if the response asks for none, and at most an hour.
func RetryAfter(header http.Header) time.Duration {
	text := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseUint(text, 10, 64); err == nil {
		return time.Duration(min(seconds, uint64(maxWait.Seconds()))) * time.Second
	}
	until, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	// The server's clock may differ from this machine's.
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return min(max(until.Sub(now), 0), maxWait)
}
