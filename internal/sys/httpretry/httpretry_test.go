package httpretry_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/httpretry"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestIsTemporary(t *testing.T) {
	for status, want := range map[int]bool{200: false, 404: false, 408: true, 429: true, 499: false, 500: true} {
		Equal(t, fmt.Sprint("HTTP ", status), httpretry.IsTemporary(status), want)
	}
}

func TestRetryAfterGoesByTheServersClockAndIsAtMostAnHour(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"":                              0,
		"3599":                          time.Hour - time.Second,
		"3601":                          time.Hour,
		"Tue, 31 Mar 2026 09:59:00 GMT": 0,
		"Tue, 31 Mar 2026 10:59:00 GMT": 59 * time.Minute,
		"Tue, 31 Mar 2026 11:01:00 GMT": time.Hour,
	} {
		header := http.Header{"Date": {"Tue, 31 Mar 2026 10:00:00 GMT"}, "Retry-After": {value}}
		Equal(t, value, httpretry.RetryAfter(header), want)
	}
}
