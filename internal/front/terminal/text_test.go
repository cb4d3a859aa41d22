package terminal

import "testing"

func TestSafe(t *testing.T) {
	for text, want := range map[string]string{
		`Zoë "東京" \`:   `Zoë "東京" \`,
		"\x1b[2J\t\n":  `\x1b[2J\t\n`,
		"a\u202eb\x9b": `a\u202eb\x9b`,
	} {
		if got := Safe(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
