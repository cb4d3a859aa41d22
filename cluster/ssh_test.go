package cluster

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// launchOverMockSSH has an ssh that runs its command on this machine, after the shell commands in login.
// Those in start come before each worker. The system tests use a real ssh.
func launchOverMockSSH(t *testing.T, slots int, login, start string) (Cluster, *bytes.Buffer, error) {
	dir := t.TempDir()
	script := func(name, text string) string {
		path := filepath.Join(dir, name)
		must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+text+"\n"), 0o700))
		return path
	}
	script("ssh", login+`; for command; do :; done; exec sh -c "$command"`)
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("XDG_CACHE_HOME", dir)
	t.Setenv("SSH_CONNECTION", "127.0.0.1 1 127.0.0.1 22")
	worker, stderr := script("worker", fmt.Sprintf("%s; exec '%s' role echo", start, role("echo")[0])), new(bytes.Buffer)
	c, err := LaunchSSH(t.Context(), SSHOptions{Hosts: []Host{{Name: "localhost", Slots: slots}}, Binary: worker, Argument: "worker", Stderr: stderr})
	return c, stderr, err
}

func TestAnSSHWorkerThatDiesStartingIsStartedAgain(t *testing.T) {
	for _, slots := range []int{1, 2} { // with one slot it is the replacement that dies
		c, _, err := launchOverMockSSH(t, slots, ":", secondFails(t.TempDir()))
		must(t, err)
		if len(c.Members()) != slots {
			t.Errorf("%d workers have joined, want %d", len(c.Members()), slots)
		}
		wantReplacement(t, c)
		must(t, c.Close())
	}
}

func TestALoginThatIsTurnedAwayIsRepeatedQuietly(t *testing.T) {
	// Every second login fails.
	busy := fmt.Sprintf(`rmdir '%[1]s/x' 2>/dev/null || { mkdir '%[1]s/x'; echo 'kex_exchange_identification: read: Connection reset by peer' >&2; exit 255; }`, t.TempDir())
	c, stderr, err := launchOverMockSSH(t, 1, busy, ":")
	must(t, err)
	if must(t, c.Close()); stderr.Len() > 0 {
		t.Errorf("the launch printed %q", stderr)
	}
}

func TestALastingFailureIsNotRepeated(t *testing.T) {
	const refused = `printf 'Permission denied (publickey).\nkex_exchange_identification: Connection closed by remote host\n' >&2; exit 255`
	for want, scripts := range map[string][2]string{"Permission denied": {refused, ":"}, "no such library": {":", "echo no such library >&2; exit 127"}} {
		_, stderr, err := launchOverMockSSH(t, 1, scripts[0], scripts[1])
		if wantError(t, err, "on localhost"); strings.Count(stderr.String(), "localhost: "+want) != 1 {
			t.Errorf("the launch printed %q, want %q once", stderr, want)
		}
	}
}
