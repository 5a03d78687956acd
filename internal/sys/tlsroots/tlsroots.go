// Package tlsroots loads private certificate authorities.
package tlsroots

import (
	"crypto/x509"
	"os"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Roots returns the system's authorities and the one in the file at path, which is PEM or DER.
// With a blank path it returns nil, which TLS takes to mean the system's.
func Roots(path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Causef("cannot read the certificate authority: %w", err).Curef("correct ca_file")
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if certificate, err := x509.ParseCertificate(data); err == nil {
		pool.AddCert(certificate)
	} else if !pool.AppendCertsFromPEM(data) {
		return nil, fault.Causef("%s holds no certificate", path).
			Curef("save the authority's certificate there as PEM")
	}
	return pool, nil
}
