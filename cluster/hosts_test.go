package cluster

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func readHostText(t *testing.T, text string) ([]Host, error) {
	path := filepath.Join(t.TempDir(), "hosts")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return ReadHosts(path)
}

func TestReadHosts(t *testing.T) {
	for text, want := range map[string][]Host{
		"# all\r\na slots = 3 max_slots=8\r\n\nme@b # spare\nme@b\n": {{"a", 3}, {"me@b", 2}},
		"a max_slots=2\nb cpu-max=3\nc max-slots=9 count=4":          {{"a", 2}, {"b", 3}, {"c", 4}},
		"a:4\n10.0.0.1:2 user=me\nfe80::1:4":                         {{"a", 4}, {"me@10.0.0.1", 2}, {"fe80::1:4", 1}},
		"a cpu=2 username=me sockets=2 cores=8":                      {{"me@a", 2}},
		"a port=2222\nme@::1 port=22":                                {{"ssh://a:2222", 1}, {"ssh://me@[::1]:22", 1}},
		"^b\na // one\nme@b\n/* c\nd */ e":                           {{"a", 1}, {"e", 1}},
	} {
		if got, err := readHostText(t, text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v and %v, want %v", text, got, err, want)
		}
		for _, host := range want {
			if !hostName.MatchString(host.Name) && !hostWithPort.MatchString(host.Name) {
				t.Errorf("the launcher would refuse %s", host.Name)
			}
		}
	}
	for _, line := range []string{"-oProxyCommand=x", "a;b", "$(x)", "a@-b", "a slots=0", "a cpus=2", "a slots=x", "a:x", "a:", "^", "a username=-x", "a port=0"} {
		if _, err := readHostText(t, "/* one\ntwo */ ok\n"+line); err == nil || !strings.Contains(err.Error(), "hosts:3: ") {
			t.Errorf("%q gave %v, want an error for line 3", line, err)
		}
	}
	if _, err := ReadHosts("../hosts.example"); err != nil {
		t.Error(err)
	}
}

func TestAssign(t *testing.T) {
	for workers, want := range map[int][]Host{1: {{"a", 1}}, 3: {{"a", 2}, {"b", 1}}, 7: {{"a", 4}, {"b", 3}}} {
		if got := Assign([]Host{{"a", 3}, {"b", 2}}, workers); !slices.Equal(got, want) {
			t.Errorf("%d workers go to %v, want %v", workers, got, want)
		}
	}
}
