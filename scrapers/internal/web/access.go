package web

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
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
	origins      map[string]bool // those that the recipe opens, and its other_hosts
	basic, proxy *recipe.Account // with their variables filled in
}

func newAccess(r *recipe.Recipe) (access, error) {
	origins, err := originsOf(r)
	if err != nil {
		return access{}, err
	}
	basic, err := expandAccount(r, r.Site.BasicAuth)
	if err != nil {
		return access{}, err
	}
	proxy, err := expandAccount(r, r.Site.ProxyAuth)
	if err != nil {
		return access{}, err
	}
	return access{site: r.Site, origins: origins, basic: basic, proxy: proxy}, nil
}

func originsOf(r *recipe.Recipe) (map[string]bool, error) {
	addresses := slices.Clone(r.Site.OtherHosts)
	r.Walk(func(s *recipe.Step) { addresses = append(addresses, s.Args.URL) })
	origins := map[string]bool{}
	for _, address := range addresses {
		expanded, err := r.Expand(address)
		if err != nil {
			return nil, err
		}
		if origin := originOf(expanded); origin != "" {
			origins[origin] = true
		}
	}
	return origins, nil
}

var defaultPorts = map[string]string{"http": ":80", "https": ":443"}

// originOf returns an address's scheme, host and port as a browser writes them, or "" if it has no host.
func originOf(address string) string {
	if !strings.Contains(address, "://") {
		address = "https://" + address
	}
	u, err := url.Parse(strings.ToLower(withoutQuery(address)))
	if err != nil || u.Host == "" {
		return ""
	}
	return u.Scheme + "://" + strings.TrimSuffix(u.Host, defaultPorts[u.Scheme])
}

func expandAccount(r *recipe.Recipe, typed *recipe.Account) (*recipe.Account, error) {
	if typed == nil {
		return nil, nil
	}
	username, err := r.Expand(typed.Username)
	if err != nil {
		return nil, err
	}
	password, err := r.Expand(typed.Password)
	if err != nil {
		return nil, err
	}
	secret.Hide(password) // it may be written out in the recipe
	return &recipe.Account{Username: username, Password: password}, nil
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
	if err != nil {
		return nil, err
	}
	return append(flags, "--ignore-certificate-errors-spki-list="+strings.Join(keys, ",")), nil
}

// verifiedKeys checks each host's certificate against the private authority, and returns the hashes
// of the keys that passed. The browser cannot be given an authority on its command line, but it can
// be told to accept exactly these keys.
func (a access) verifiedKeys(ctx context.Context) ([]string, error) {
	roots, err := tlsroots.Roots(a.site.CAFile)
	if err != nil {
		return nil, fault.Permanent(err)
	}
	transport := &http.Transport{
		TLSClientConfig:   &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
		DisableKeepAlives: true,
	}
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
