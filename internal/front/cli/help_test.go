package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func manual(t *testing.T) map[string]string {
	paths, _ := filepath.Glob("../../../docs/*.md")
	pages := map[string]string{}
	for _, path := range append(paths, "../../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

func TestEveryCommandHasExamplesAndEveryFlagIsInTheManual(t *testing.T) {
	all := ""
	for _, text := range manual(t) {
		all += text
	}
	for commands := []*cobra.Command{newCoordinatorCommand()}; len(commands) > 0; commands = commands[1:] {
		cmd := commands[0]
		if commands = append(commands, cmd.Commands()...); cmd.Example == "" {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !strings.Contains(all, "--"+flag.Name) {
				t.Errorf("the manual lacks --%s of %s", flag.Name, cmd.CommandPath())
			}
		})
	}
}

// These commands are also run, by tests that need more tools; see internal/testing/systemtest.
func TestCommandsInTheManualParse(t *testing.T) {
	shown := regexp.MustCompile(`(?m)^ {4}(?:bin/|go run \./cmd/)?(coordinator|worker) ([^|&>#\n]*)`)
	for path, text := range manual(t) {
		for _, match := range shown.FindAllStringSubmatch(text, -1) {
			root := map[string]func() *cobra.Command{"coordinator": newCoordinatorCommand, "worker": newWorkerCommand}[match[1]]()
			root.InitDefaultCompletionCmd()
			cmd, args, err := root.Find(strings.Fields(match[2]))
			if err == nil {
				err = cmd.ParseFlags(args)
			}
			if err == nil {
				err = cmd.ValidateArgs(cmd.Flags().Args())
			}
			if err != nil {
				t.Errorf("%s: %s: %v", path, match[0], err)
			}
		}
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#]+)`)
	for path, text := range manual(t) {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), match[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}
