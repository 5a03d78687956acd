package link_test

import (
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/link"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestCheck(t *testing.T) {
	key, expires := []byte("the key"), time.Unix(36*36, 0) // 100 in base 36
	token := link.Sign(key, "report7", expires)
	for _, c := range []struct {
		name  string
		key   []byte
		token string
		now   time.Time
		want  error
	}{
		{"in its last second", key, token, expires, nil},
		{"a second later", key, token, expires.Add(time.Second), link.ErrExpired},
		{"another site's key", []byte("other"), token, expires, link.ErrForged},
		{"no key yet", nil, link.Sign(nil, "report7", expires), expires, link.ErrForged},
		{"cut short", key, token[:len(token)-1], expires, link.ErrForged},
		{"no signature", key, "report7.100", expires, link.ErrForged},
		{"another report", key, strings.Replace(token, "report7", "report8", 1), expires, link.ErrForged},
		{"a later expiry", key, strings.Replace(token, ".100.", ".200.", 1), expires, link.ErrForged},
	} {
		reference, err := link.Check(c.key, c.token, c.now)
		Equal(t, c.name, err, c.want)
		Equal(t, c.name+": gives the reference", reference == "report7", c.want == nil)
	}
}
