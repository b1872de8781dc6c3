package topology

import (
	"net/netip"
	"testing"
	"time"
)

type design struct {
	Fill    float64 `toml:"fill"`
	Width   uint8   `toml:"stripe_width"`
	Offset  int
	Eager   bool
	Label   string
	Period  time.Duration
	Log     Bytes
	Backups []string
	Address netip.Addr
	Kept    int
	Hidden  int `toml:"-"`
}

func TestOptionsFillTheDesignsStruct(t *testing.T) {
	c := parse(t, "[options]\nfill = 1\nstripe_width = 255\nOffset = -3\neager = true\nperiod = '2 ms'\nlog = '64KB'",
		"options.fill=0.8", "options.label=42", "options.backups=00,11", "options.address=127.0.0.1")
	for _, c := range []*Config{c, parse(t, c.TOML())} {
		got := design{Kept: 7}
		if err := c.DecodeOptions(&got); err != nil {
			t.Fatal(err)
		}
		want(t, "options", got, design{0.8, 255, -3, true, "42", 2 * time.Millisecond, 64 << 10,
			[]string{"00", "11"}, netip.MustParseAddr("127.0.0.1"), 7, 0})
	}
}

func TestBadOptionsAreRefusedAtTheirLine(t *testing.T) {
	for line, cause := range map[string]string{
		"fil = 1":            `the raid firmware has no option "fil"; did you mean "fill"?`,
		"hidden = 1":         `the raid firmware has no option "hidden"; the keys here are fill,`,
		"fill = nan":         "options.fill must be a finite number",
		"stripe_width = 256": "options.stripe_width must be from 0 to 255",
		"period = 5":         "options.period must be a time with its unit",
		"label = [1]":        "options.label must be text, not a list",
		"address = 'here'":   "options.address: ",
	} {
		wantError(t, parse(t, "[options]\n"+line).DecodeOptions(new(design)), "my.toml:2: "+cause)
	}
	wantError(t, load(t, "thesis", "options.x=1").DecodeOptions(&struct{}{}),
		`--set options.x=1: the raid firmware has no option "x"; it takes none`)
	wantError(t, load(t, "thesis").DecodeOptions(design{}), "topology: DecodeOptions needs a pointer")
}
