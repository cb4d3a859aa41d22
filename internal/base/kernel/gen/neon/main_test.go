package main

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func assembly(t *testing.T, dir string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, "neon_arm64.s"))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func generated(t *testing.T, pkg string) string {
	t.Helper()
	dir := t.TempDir()
	if err := packages[pkg]().Write(dir); err != nil {
		t.Fatal(err)
	}
	return assembly(t, dir)
}

func TestTheAssemblyIsCurrent(t *testing.T) {
	for pkg, dir := range map[string]string{"kernel": "../..", "lanes": "../../../../search/sweep/lanes"} {
		if generated(t, pkg) != assembly(t, dir) {
			t.Errorf("package %s needs make generate", pkg)
		}
	}
}

func TestEachWordDisassemblesToItsComment(t *testing.T) {
	objdump, err := exec.LookPath("aarch64-linux-gnu-objdump")
	if err != nil {
		t.Skip("this needs binutils-aarch64-linux-gnu")
	}
	words := regexp.MustCompile(`WORD \$(\w+) // (.*)`).FindAllStringSubmatch(generated(t, "kernel")+generated(t, "lanes"), -1)
	var code []byte
	for _, word := range words {
		value, err := strconv.ParseUint(word[1], 0, 32)
		if err != nil {
			t.Fatal(err)
		}
		code = binary.LittleEndian.AppendUint32(code, uint32(value))
	}
	path := filepath.Join(t.TempDir(), "words")
	if err := os.WriteFile(path, code, 0o600); err != nil {
		t.Fatal(err)
	}
	listing, err := exec.Command(objdump, "-D", "-b", "binary", "-m", "aarch64", "-M", "no-aliases", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	read := regexp.MustCompile(`(?m)^ *\w+:\t\w{8} \t(.*)`).FindAllStringSubmatch(string(listing), -1)
	if len(read) != len(words) || len(words) == 0 {
		t.Fatalf("objdump read %d instructions in %d words", len(read), len(words))
	}
	for i, word := range words {
		if got := strings.ReplaceAll(read[i][1], "\t", " "); got != word[2] {
			t.Errorf("%s is %q, want %q", word[1], got, word[2])
		}
	}
}
