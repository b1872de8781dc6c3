package topology

import (
	"testing"
	"time"
)

func TestFaultsReadAndWriteAlike(t *testing.T) {
	c := load(t, "thesis")
	for text, expected := range map[string]Fault{
		"disk:2@30s":       {Kind: FaultDisk, Index: 2, When: When{After: 30 * time.Second}},
		"sector:2/1234@#5": {Kind: FaultSector, Index: 2, Sector: 1234, When: When{Request: 5}},
		"cache:5@#1000":    {Kind: FaultCache, Index: 5, When: When{Request: 1000}},
		"node:10@boot":     {Kind: FaultNode, Node: 6, When: When{Boot: true}},
		"link:root-24@0s":  {Kind: FaultLink, Cable: 1},
	} {
		want(t, text, must(c.ParseFault(text, false)), expected)
		want(t, "text", c.FaultString(expected), text)
	}
}

func TestACableIsNamedFromEitherEndOrByAPort(t *testing.T) {
	c := load(t, "thesis")
	for _, text := range []string{"link:20-10", "link:10-20", "link:20:0", " LINK : 10 : 2 "} {
		f := must(c.ParseTarget(text, true))
		want(t, text, c.Network.CableName(c.Network.Cables[f.Cable]), "10-20")
		want(t, "repair", f.Repair, true)
	}
}

func TestTwinCablesAreNamedByPort(t *testing.T) {
	c := parse(t, pair)
	_, err := c.ParseTarget("link:n-1-root", false)
	wantError(t, err, `fault "link:n-1-root": that fits 2 cables; name one by its port, such as link:n-1:0`)
	want(t, "text", c.FaultString(Fault{Kind: FaultLink, Cable: 1}), "link:n-1:1@0s")
}

func TestCacheFaultFollowsTheScheme(t *testing.T) {
	dual := load(t, "thesis", "cache.scheme=dual", "faults=cache:1@5s")
	want(t, "under dual", dual.FaultString(dual.Faults[0]), "mirror:1@5s")
	want(t, "under distributed", must(dual.With("cache.scheme=distributed")).Faults[0].Kind, FaultCache)
	_, err := dual.With("cache.scheme=none")
	wantError(t, err, `--set faults=cache:1@5s: fault "cache:1@5s": there is no cache`)
	_, err = dual.ParseTarget("cache:2", false)
	wantError(t, err, `fault "cache:2": the half of the dual cache must be a number from 0 to 1`)
}

func TestBadFaultsSayWhy(t *testing.T) {
	c := load(t, "thesis")
	for text, cause := range map[string]string{
		"disk:2":            "say when",
		"disk@1s":           "expected KIND:TARGET",
		"dsik:2@1s":         `the kind must be disk, sector, cache, node, link or mirror, not "dsik"; did you mean "disk"?`,
		"disk:6@1s":         "the disk must be a number from 0 to 5",
		"disk:2@30":         `"30" is not a moment`,
		"disk:2@-1s":        "the time must be from 0s",
		"disk:2@1,5s":       "write numbers with a decimal point",
		"disk:2@#0":         `"#0" is not a request's number`,
		"sector:2@1s":       "expected the disk and the address",
		"sector:2/40000@1s": "the address must be a number from 0 to 39999",
		"node:55@1s":        `no node is named "55"`,
		"link:20-44@1s":     "no cable joins 20 and 44",
		"link:20-99@1s":     `no node is named "99"`,
		"link:root:0@1s":    "no cable to another node",
		"mirror:0@1s":       `only the "dual" cache is mirrored`,
	} {
		_, err := c.ParseFault(text, false)
		wantError(t, err, "fault "+cite(text)+": "+cause)
	}
	_, err := c.ParseFault("disk:2@boot", true)
	wantError(t, err, `repair "disk:2@boot": nothing can be repaired before power on`)
	_, err = c.ParseTarget("disk:2@1s", false)
	wantError(t, err, `fault "disk:2@1s": this happens at once`)
}
