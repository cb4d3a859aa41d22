package service

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
)

// Access says who may call a service.
type Access struct {
	// Token, unless empty, is needed for everything but the page's own files and /healthz.
	Token string
	// Hosts are the names that the service goes by, beside localhost and its addresses.
	Hosts []string
	// Certificate is nil for plain HTTP.
	Certificate *tls.Certificate
}

// refusal is an error with its status, and the JSON that says so.
type refusal struct {
	status int
	Cause  string `json:"error"`
	Line   int    `json:"line,omitempty"`
	Phase  string `json:"phase,omitempty"`
	// Version is that of a batch which was applied, though the wait for its results failed.
	Version uint64 `json:"version,omitempty"`
}

func (r *refusal) Error() string { return r.Cause }

func refuse(status int, format string, args ...any) *refusal { // any, as for fmt
	return &refusal{status: status, Cause: fmt.Sprintf(format, args...)}
}

var crossOrigin = http.NewCrossOriginProtection()

// checkOrigin keeps other sites out of a browser's way to the service. A foreign
// Host means that such a site has pointed its own name at this address.
func (a Access) checkOrigin(r *http.Request) error {
	host := hostName(r.Host)
	ip := net.ParseIP(host)
	named := slices.ContainsFunc(a.Hosts, func(name string) bool { return strings.EqualFold(hostName(name), host) })
	if !named && !strings.EqualFold(host, "localhost") && !ip.IsLoopback() && (ip == nil || a.Token == "") {
		return refuse(http.StatusForbidden, "the Host header names another server; if it is a name of this one, add it with --http-host")
	}
	if crossOrigin.Check(r) != nil {
		return refuse(http.StatusForbidden, "posts from other origins are refused")
	}
	return nil
}

// hostName drops the port, and the dot that ends a fully qualified name.
func hostName(address string) string {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.Trim(address, "[]")
	}
	return strings.TrimSuffix(host, ".")
}

func (a Access) admits(r *http.Request) bool {
	if a.Token == "" {
		return true
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	got, want := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(a.Token))
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(got[:], want[:]) == 1
}
