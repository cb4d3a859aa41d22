package cluster

import (
	"bytes"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
)

// SecretEnv names the environment variable that [ReadSecret] falls back on.
const SecretEnv = "TIDEGRAPH_SECRET"

const (
	shortestSecret = 16
	longestSecret  = 4 << 10
)

var errWrongSecret = errors.New("the other end has another secret; give the coordinator and all workers the same")

// Secret is what the members of one cluster share. It keys their gossip, and both ends of every TCP link.
type Secret struct{ text []byte }

// NewSecret returns a random secret.
func NewSecret() Secret { return Secret{[]byte(rand.Text())} }

// ReadSecret reads a secret from a file, or from [SecretEnv] if path is empty. Space around it does not count.
func ReadSecret(path string) (Secret, error) {
	text, source := []byte(os.Getenv(SecretEnv)), SecretEnv
	if path != "" {
		file, err := os.Open(path)
		if err != nil {
			return Secret{}, err
		}
		defer func() { _ = file.Close() }()
		if text, err = io.ReadAll(io.LimitReader(file, longestSecret+1)); err != nil {
			return Secret{}, err
		}
		source = path
	}
	if text = bytes.TrimSpace(text); len(text) < shortestSecret || len(text) > longestSecret {
		return Secret{}, fmt.Errorf("%s must hold a secret of %d to %d bytes; make one with `head -c 24 /dev/urandom | base64`", source, shortestSecret, longestSecret)
	}
	return Secret{text}, nil
}

// String keeps the secret out of logs.
func (Secret) String() string { return "(secret)" }

func (s Secret) key(purpose string) []byte {
	key, err := hkdf.Key(sha256.New, s.text, nil, "tidegraph "+purpose, 32)
	if err != nil {
		panic(err) // only for a length that SHA-256 cannot give
	}
	return key
}

// tlsConfig serves both ends. Every member derives the same key pair, and TLS proves that the
// other end has it. That check replaces those of names, dates and issuers.
func (s Secret) tlsConfig() (*tls.Config, error) {
	if len(s.text) == 0 {
		return nil, errors.New("the cluster has no secret")
	}
	private := ed25519.NewKeyFromSeed(s.key("tls"))
	public := ed25519.PublicKey(private[ed25519.SeedSize:])
	template := &x509.Certificate{SerialNumber: big.NewInt(1)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		MinVersion:                  tls.VersionTLS13,
		Certificates:                []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: private}},
		ClientAuth:                  tls.RequireAnyClientCert,
		InsecureSkipVerify:          true,
		SessionTicketsDisabled:      true,
		DynamicRecordSizingDisabled: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			if len(state.PeerCertificates) == 0 || !public.Equal(state.PeerCertificates[0].PublicKey) {
				return errWrongSecret
			}
			return nil
		},
	}, nil
}
