// Package link signs the links by which a report's advice is confirmed, and checks them.
package link

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Path is what stands before a token in a link.
const Path = "/advice/"

// Why a token is refused.
var (
	ErrForged = fault.Causef("this link is not one of limobot's, or was cut short").
			Curef("open it again from the report")
	ErrExpired = fault.Causef("this link has expired").Curef("use the one in the latest report")
)

// Sign returns a token for a reference, which must have no dot. It is safe in an address.
func Sign(key []byte, reference string, expires time.Time) string {
	claim := reference + "." + strconv.FormatInt(expires.Unix(), 36)
	return claim + "." + signature(key, claim)
}

func signature(key []byte, claim string) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(claim))
	return hex.EncodeToString(mac.Sum(nil)[:16])
}

// Check returns the reference that a token was signed for.
func Check(key []byte, token string, now time.Time) (reference string, err error) {
	parts := strings.Split(token, ".")
	if len(key) == 0 || len(parts) != 3 {
		return "", ErrForged
	}
	if !hmac.Equal([]byte(parts[2]), []byte(signature(key, parts[0]+"."+parts[1]))) {
		return "", ErrForged
	}
	expires, err := strconv.ParseInt(parts[1], 36, 64)
	if err != nil || now.Unix() > expires {
		return "", ErrExpired
	}
	return parts[0], nil
}
