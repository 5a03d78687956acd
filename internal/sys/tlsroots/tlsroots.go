// Package tlsroots loads private certificate authorities.
package tlsroots

import (
	"crypto/x509"
	"fmt"
	"os"
)

// Roots returns the system's authorities and the one in the file at path, which is PEM or DER.
// With a blank path it returns nil, which TLS takes to mean the system's.
func Roots(path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the certificate authority: %w; correct ca_file", err)
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if certificate, err := x509.ParseCertificate(data); err == nil {
		pool.AddCert(certificate)
	} else if !pool.AppendCertsFromPEM(data) {
		return nil, fmt.Errorf("%s holds no certificate; save the authority's certificate there as PEM", path)
	}
	return pool, nil
}
