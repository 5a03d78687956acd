package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/httpretry"
	"github.com/limobot/limobot/internal/sys/secret"
)

// httpClient follows no redirect, which would turn a POST into a GET or pass a secret on.
func httpClient(roots *x509.CertPool, timeout time.Duration) *http.Client {
	return &http.Client{
		Timeout:       timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy:             http.ProxyFromEnvironment,
			DisableKeepAlives: true,
			TLSClientConfig:   &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
		},
	}
}

// fetchToken logs in the application that is set under key in the config. Each connection has a new token,
// since one lasts about an hour, which is the usual time between two connections.
func fetchToken(ctx context.Context, client *http.Client, o config.OAuth2, dir, key string) (string, error) {
	id, idErr := secret.Expand(o.ClientID, dir)
	password, passwordErr := secret.Expand(o.ClientSecret, dir)
	tenant, tenantErr := secret.Expand(o.Tenant, dir)
	if err := errors.Join(idErr, passwordErr, tenantErr); err != nil {
		return "", err
	}

	microsoftURL := "https://login.microsoftonline.com/" + url.PathEscape(tenant) + "/oauth2/v2.0/token"
	grant := clientcredentials.Config{
		ClientID: id, ClientSecret: password, Scopes: strings.Fields(o.Scope), AuthStyle: oauth2.AuthStyleInParams,
		TokenURL: cmp.Or(o.TokenURL, microsoftURL),
	}
	token, err := grant.Token(context.WithValue(ctx, oauth2.HTTPClient, client))
	if err != nil {
		return "", explainTokenFailure(err, key)
	}
	return token.AccessToken, nil
}

// explainTokenFailure tells a rejected login, which must not be tried again, from a service that is down.
func explainTokenFailure(err error, key string) error {
	noToken := fault.Causef("no token came for the mail login (%s)", words.Clip(err.Error(), 300)).
		Curef("check that this machine can reach the token service")
	var refusal *oauth2.RetrieveError
	if !errors.As(err, &refusal) {
		return noToken
	}
	isUndecided := refusal.ErrorCode == "" || refusal.ErrorCode == "temporarily_unavailable"
	if isUndecided || httpretry.IsTemporary(refusal.Response.StatusCode) {
		return fault.Postpone(noToken, httpretry.RetryAfter(refusal.Response.Header))
	}
	description := words.Clip(refusal.ErrorDescription, 200)
	return fault.Causef("%w by the token service (%s: %s)", fault.ErrRejected, refusal.ErrorCode, description).
		Curef("check %s, and that the client secret has not expired", key)
}
