package suggest

import "testing"

func TestClosestFindsSlipsButNotStrangers(t *testing.T) {
	words := []string{"step", "stop", "blocks", "parity_share", "map", "mapping", "x"}
	for typed, want := range map[string]string{
		"setp":         "step", // a swap is one slip
		"stip":         "step", // the first of equals
		"BLOKS":        "blocks",
		"parity-share": "parity_share",
		"parity":       "parity_share", // cut short
		"mapp":         "map",          // a near miss beats a prefix
		"colour":       "",
		"y":            "",
		"":             "",
	} {
		if got, ok := Closest(typed, words); got != want || ok != (want != "") {
			t.Errorf("Closest(%q) = %q, %v; want %q", typed, got, ok, want)
		}
	}
}

func TestHintEndsAMessageOrIsEmpty(t *testing.T) {
	if got := Hint("bacl", []string{"back"}); got != `; did you mean "back"?` {
		t.Errorf("got %q", got)
	}
	if got := Hint("forward", []string{"back"}); got != "" {
		t.Errorf("got %q", got)
	}
}
