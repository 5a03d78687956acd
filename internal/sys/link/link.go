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

// A token is REFERENCE.EXPIRY.SIGNATURE. Its expiry is in Unix seconds.
const (
	expiryBase     = 36
	signatureBytes = 16
)

// Why a token is refused.
var (
	ErrForged = fault.Causef("this link is not one of limobot's, or was cut short").
			Curef("open it again from the report")
	ErrExpired = fault.Causef("this link has expired").Curef("use the one in the latest report")
)

// Sign returns a token for a reference, which must have no dot. It needs no escaping in a URL.
func Sign(key []byte, reference string, expires time.Time) string {
	claim := reference + "." + strconv.FormatInt(expires.Unix(), expiryBase)
	return claim + "." + signature(key, claim)
}

func signature(key []byte, claim string) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(claim))
	return hex.EncodeToString(mac.Sum(nil)[:signatureBytes])
}

// Check returns the reference that a token was signed for.
func Check(key []byte, token string, now time.Time) (reference string, err error) {
	parts := strings.Split(token, ".")
	if len(key) == 0 || len(parts) != 3 {
		return "", ErrForged
	}
	reference, expiry, signed := parts[0], parts[1], parts[2]
	if !hmac.Equal([]byte(signed), []byte(signature(key, reference+"."+expiry))) {
		return "", ErrForged
	}
	expires, err := strconv.ParseInt(expiry, expiryBase, 64)
	if err != nil || now.Unix() > expires {
		return "", ErrExpired
	}
	return reference, nil
}
