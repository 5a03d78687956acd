package web

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/internal/sys/tlsroots"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// access is how the browser gets through to the application: proxy, certificates and passwords.
type access struct {
	site         recipe.Site
	origins      map[string]bool // that the recipe opens
	basic, proxy *recipe.Account
}

func newAccess(r *recipe.Recipe) (a access, err error) {
	a = access{site: r.Site, origins: map[string]bool{}}
	addresses := append([]string(nil), r.Site.OtherHosts...)
	r.Walk(func(s *recipe.Step) { addresses = append(addresses, s.Args.URL) })
	for _, address := range addresses {
		if address, err = r.Expand(address); err != nil {
			return a, err
		}
		a.origins[originOf(address)] = true
	}
	delete(a.origins, "")
	if a.basic, err = expandAccount(r, r.Site.BasicAuth); err == nil {
		a.proxy, err = expandAccount(r, r.Site.ProxyAuth)
	}
	return a, err
}

func originOf(address string) string {
	if !strings.Contains(address, "://") {
		address = "https://" + address
	}
	address, _, _ = strings.Cut(address, "?")
	u, err := url.Parse(strings.ToLower(address))
	if err != nil || u.Host == "" {
		return ""
	}
	return u.Scheme + "://" + strings.TrimSuffix(u.Host, map[string]string{"http": ":80", "https": ":443"}[u.Scheme])
}

func expandAccount(r *recipe.Recipe, typed *recipe.Account) (*recipe.Account, error) {
	if typed == nil {
		return nil, nil
	}
	username, usernameErr := r.Expand(typed.Username)
	password, passwordErr := r.Expand(typed.Password)
	secret.Hide(password)
	return &recipe.Account{Username: username, Password: password}, errors.Join(usernameErr, passwordErr)
}

func (a access) flags(ctx context.Context) ([]string, error) {
	var flags []string
	if a.site.Proxy != "" {
		flags = append(flags, "--proxy-server="+a.site.Proxy, "--proxy-bypass-list=<-loopback>")
	}
	if a.site.CAFile == "" {
		return flags, nil
	}
	keys, err := a.verifiedKeys(ctx)
	return append(flags, "--ignore-certificate-errors-spki-list="+strings.Join(keys, ",")), err
}

// verifiedKeys checks each host's certificate against the private authority, and returns the hashes
// of the keys that passed. The browser cannot be given an authority on its command line, but it can
// be told to accept exactly these keys.
func (a access) verifiedKeys(ctx context.Context) ([]string, error) {
	roots, err := tlsroots.Roots(a.site.CAFile)
	if err != nil {
		return nil, fault.Permanent(err)
	}
	transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}, DisableKeepAlives: true}
	if proxy, err := url.Parse(a.site.Proxy); err == nil && proxy.Host != "" {
		if a.proxy != nil {
			proxy.User = url.UserPassword(a.proxy.Username, a.proxy.Password)
		}
		transport.Proxy = http.ProxyURL(proxy)
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	var keys []string
	for origin := range a.origins {
		if !strings.HasPrefix(origin, "https://") {
			continue
		}
		request, err := http.NewRequestWithContext(ctx, http.MethodHead, origin, nil)
		if err != nil {
			return nil, err
		}
		response, err := transport.RoundTrip(request)
		if err != nil {
			return nil, fault.Causef("cannot verify %s: %w", origin, err).
				Curef("check that it is up, and that site.ca_file holds the authority that signed its certificate")
		}
		_ = response.Body.Close()
		sum := sha256.Sum256(response.TLS.PeerCertificates[0].RawSubjectPublicKeyInfo)
		keys = append(keys, base64.StdEncoding.EncodeToString(sum[:]))
	}
	return keys, nil
}
