package main

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// writeAccess writes a token, and a new certificate with its key. The client trusts that certificate alone.
func writeAccess(t *testing.T, dir, token string) *http.Client {
	t.Helper()
	public, private, keyErr := ed25519.GenerateKey(nil)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der, certificateErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, marshalErr := x509.MarshalPKCS8PrivateKey(private)
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	if err := errors.Join(keyErr, certificateErr, marshalErr,
		os.WriteFile(filepath.Join(dir, "token"), []byte(token), 0o600),
		os.WriteFile(filepath.Join(dir, "cert"), certificate, 0o600),
		os.WriteFile(filepath.Join(dir, "key"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}}
}

func TestHangUpReloadsTheTokenAndTheCertificate(t *testing.T) {
	const oldToken, newToken = "the-first-long-token", "the-second-long-token"
	dir := t.TempDir()
	oldClient := writeAccess(t, dir, oldToken)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var stderr notices
	cmd := exec.CommandContext(ctx, "coordinator", "serve", "--workers=1", "--http=127.0.0.1:0", "--token-file=token", "--tls-cert=cert", "--tls-key=key")
	cmd.Dir, cmd.Stderr = dir, &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	address := regexp.MustCompile(`https://127\.0\.0\.1:\d+`)
	// The status is 0 if there is no connection.
	status := func(client *http.Client, token string) int {
		r, err := http.NewRequestWithContext(ctx, http.MethodGet, address.FindString(stderr.String())+"/api/status", nil)
		if err != nil {
			t.Fatal(err)
		}
		r.Header.Set("Authorization", "Bearer "+token)
		answer, err := client.Do(r)
		if err != nil {
			return 0
		}
		_ = answer.Body.Close()
		return answer.StatusCode
	}
	eventually(t, "the server answers", func() bool { return status(oldClient, oldToken) == http.StatusOK })

	newClient := writeAccess(t, dir, newToken)
	hangUp := func(notice string) {
		t.Helper()
		kill(t, cmd.Process.Pid, syscall.SIGHUP)
		eventually(t, notice, func() bool { return strings.Contains(stderr.String(), notice) })
		if got := [...]int{status(newClient, newToken), status(newClient, oldToken), status(oldClient, newToken)}; got != [...]int{200, 401, 0} {
			t.Errorf("after %q, the new token, the old token and the old certificate gave %v", notice, got)
		}
	}
	hangUp("were read again")
	writeAccess(t, dir, "")
	hangUp("the old token and certificate stay")

	kill(t, cmd.Process.Pid, syscall.SIGINT)
	if err := cmd.Wait(); err != nil {
		t.Errorf("%v; it printed %q", err, &stderr)
	}
}
