package cli

import (
	"crypto/tls"
	"net"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/front/service"
)

const (
	tokenEnv      = "TIDEGRAPH_TOKEN"
	shortestToken = 16
)

// httpFlags say where the API and the status page are, and who may use them.
type httpFlags struct {
	addr, tokenFile, certificate, key string
	hosts                             []string
}

func (f *httpFlags) register(cmd *cobra.Command, usual string) {
	flags := cmd.Flags()
	flags.StringVar(&f.addr, "http", usual, "serve the status page and the API at `ADDR`")
	flags.StringVar(&f.tokenFile, "token-file", "", "require the bearer token in `FILE`, as any address but loopback must (default: $"+tokenEnv+")")
	flags.StringVar(&f.certificate, "tls-cert", "", "serve HTTPS with the PEM certificate in `FILE`")
	flags.StringVar(&f.key, "tls-key", "", "the PEM key of --tls-cert is in `FILE`")
	flags.StringArrayVar(&f.hosts, "http-host", nil, "also answer to the host `NAME`; repeatable")
}

func (f *httpFlags) check(serving bool) error {
	switch {
	case f.addr != "":
		return nil
	case serving:
		return usageErrorf("serve needs an address; write --http HOST:PORT, or leave the flag out")
	case f.tokenFile+f.certificate+f.key != "" || len(f.hosts) > 0:
		return usageErrorf("--token-file, --tls-cert, --tls-key and --http-host have no effect without --http; add it, or leave them out")
	}
	return nil
}

// access reads the token and the certificate for a service at an address.
func (f *httpFlags) access(addr *net.TCPAddr) (access service.Access, err error) {
	token := os.Getenv(tokenEnv)
	if f.tokenFile != "" {
		text, err := os.ReadFile(f.tokenFile)
		if err != nil {
			return access, usageErrorf("--token-file: %w", err)
		}
		token = string(text)
	}
	switch token = strings.TrimSpace(token); {
	case (token != "" || f.tokenFile != "") && len(token) < shortestToken:
		return access, usageErrorf("the token must have at least %d characters; make one with `head -c 24 /dev/urandom | base64`", shortestToken)
	case strings.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' }):
		return access, usageErrorf("the token must be one line of ASCII, or no client could send it")
	case token == "" && !addr.IP.IsLoopback():
		return access, usageErrorf("--http %s can be reached from other machines, so it needs --token-file or %s; or use 127.0.0.1:%d", f.addr, tokenEnv, addr.Port)
	}
	given, _, _ := net.SplitHostPort(f.addr)
	own, _ := os.Hostname()
	access = service.Access{Token: token, Hosts: slices.Concat(f.hosts, []string{given, own})}
	if f.certificate != "" || f.key != "" {
		pair, err := tls.LoadX509KeyPair(f.certificate, f.key)
		if err != nil {
			return access, usageErrorf("--tls-cert and --tls-key must name a certificate and its key: %w", err)
		}
		access.Certificate = &pair
	}
	return access, nil
}

// start has a service listen until stop is called. SIGHUP makes it read its token and certificate again.
func (f *httpFlags) start(application *app.App, notice func(string), fail func(error)) (stop func(), err error) {
	addr, err := net.ResolveTCPAddr("tcp", f.addr)
	if err != nil {
		return nil, usageErrorf("--http: %w; write it as HOST:PORT", err)
	}
	access, err := f.access(addr)
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", addr)
	if err != nil {
		return nil, usageErrorf("--http: %w; choose another address", err)
	}
	s := service.New(application, access)
	ignore := onHangUp(func() {
		if access, err := f.access(addr); err != nil {
			notice("the old token and certificate stay: " + err.Error())
		} else {
			s.SetAccess(access)
			notice("the token and the certificate were read again")
		}
	})
	s.Serve(listener, fail)
	notice("the status page is at " + map[bool]string{true: "http", false: "https"}[access.Certificate == nil] + "://" + listener.Addr().String() + "/")
	return func() {
		s.Close()
		ignore()
	}, nil
}
