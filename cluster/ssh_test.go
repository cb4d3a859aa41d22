package cluster

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// The ssh here runs its command on this machine. The system tests use a real one.
func TestAnSSHReplacementThatDiesStartingIsReplaced(t *testing.T) {
	dir := t.TempDir()
	script := func(name, text string) string {
		path := filepath.Join(dir, name)
		must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+text+"\n"), 0o700))
		return path
	}
	script("ssh", `for command; do :; done; exec sh -c "$command"`)
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("XDG_CACHE_HOME", dir)
	t.Setenv("SSH_CONNECTION", "127.0.0.1 1 127.0.0.1 22")
	worker := script("worker", fmt.Sprintf("%s; exec '%s' role echo", secondFails(dir), role("echo")[0]))
	c, err := LaunchSSH(t.Context(), SSHOptions{Hosts: []Host{{Name: "localhost", Slots: 1}}, Binary: worker, Argument: "worker", Stderr: os.Stderr})
	must(t, err)
	defer func() { must(t, c.Close()) }()
	wantReplacement(t, c)
}
