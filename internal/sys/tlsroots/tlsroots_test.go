package tlsroots_test

import (
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"testing"

	"github.com/limobot/limobot/internal/sys/tlsroots"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAnAuthorityIsTrustedAsPEMOrDER(t *testing.T) {
	pemFile := NewAuthority(t).File
	data, err := os.ReadFile(pemFile)
	Must(t, err)
	block, _ := pem.Decode(data)
	certificate, err := x509.ParseCertificate(block.Bytes)
	Must(t, err)

	for _, path := range []string{pemFile, Write(t, t.TempDir(), "ca.der", string(block.Bytes))} {
		roots, err := tlsroots.Roots(path)
		Must(t, err)
		_, err = certificate.Verify(x509.VerifyOptions{Roots: roots})
		Must(t, err)
	}
}

func TestAFileThatCannotBeUsedIsNamed(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		filepath.Join(dir, "missing.pem"):  "correct ca_file",
		Write(t, dir, "text.pem", "hello"): "text.pem holds no certificate",
	} {
		_, err := tlsroots.Roots(path)
		Contains(t, err, want)
	}
}
