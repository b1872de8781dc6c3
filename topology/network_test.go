package topology

import (
	"fmt"
	"strings"
	"testing"
)

// pair is two driveless nodes joined twice, with the root listed last.
const pair = `firmware = "ring"
[network]
node = [{ name = "n-1" }, { name = "root" }]
cable = [{ a = "root:1", b = "n-1:0" }, { a = "n-1:1", b = "root:2" }]
`

// routes walks each route over the cables, and names the nodes on the way.
func routes(c *Config) []string {
	var all []string
	for disk := range c.Array.Disks {
		names, at := "root", root
		for _, out := range c.RouteTo(c.Array.Disks[disk]) {
			peer, ok := c.Network.Peer(out)
			if !ok || out.Node != at {
				names += " (broken)"
			}
			at = peer.Node
			names += " " + c.Network.name(at)
		}
		all = append(all, names)
	}
	return all
}

func roles(c *Config) map[Role]int {
	count := map[Role]int{}
	for _, node := range c.Network.Nodes {
		count[node.Role]++
	}
	return count
}

func TestThesisHasThreeHopsToEachOfSixDisks(t *testing.T) {
	c := load(t, "thesis")
	want(t, "routes", routes(c), []string{
		"root 20 10 00", "root 20 10 11", "root 20 10 14", "root 24 34 44", "root 24 34 33", "root 24 34 30",
	})
	want(t, "roles", roles(c), map[Role]int{RoleHost: 1, RolePath: 4, RoleCache: 6, RoleSpare: 15})
	want(t, "roles in full", roles(load(t, "full")), map[Role]int{RoleHost: 1, RoleCache: 25})
}

func TestTorusLinksPointNorthEastSouthWest(t *testing.T) {
	n := &load(t, "thesis").Network
	want(t, "cables", len(n.Cables), 51)
	for name, peers := range map[string]string{
		"root": "- 20:3 24:1 -",
		"00":   "40:2 01:3 10:0 04:1",
		"20":   "10:2 21:3 30:0 root:1",
		"44":   "34:2 40:3 04:0 43:1",
	} {
		id, _ := n.Find(name)
		got := []string{"-", "-", "-", "-"}
		for link := range LinkID(4) {
			if peer, ok := n.Peer(Port{id, link}); ok {
				got[link] = n.PortName(peer)
			}
		}
		want(t, name, strings.Join(got, " "), peers)
	}
}

func TestTorusNamesArePaddedBeyondTen(t *testing.T) {
	for size, last := range map[string]string{"10x10": "99", "11x2": "1001", "32 X 32": "3131", "128x128": "127127"} {
		nodes := load(t, "thesis", "network.torus="+size).Network.Nodes
		want(t, size, nodes[len(nodes)-1].Name, last)
	}
}

func TestFoundRoutesAreShortestAndShareTheRootsLinksEvenly(t *testing.T) {
	for rows := 1; rows <= 9; rows++ {
		for cols := 2; cols <= 9; cols++ {
			size := fmt.Sprintf("%dx%d", rows, cols)
			c := load(t, "thesis", "firmware=other", "network.torus="+size)
			var behind [4]int
			for disk, walked := range routes(c) {
				node := c.Network.Nodes[c.Array.Disks[disk]]
				if strings.Contains(walked, "broken") || !strings.HasSuffix(walked, " "+node.Name) {
					t.Fatalf("%s: the route to %s is %s", size, node.Name, walked)
				}
				hops := 1 + min(node.Col, cols-1-node.Col) + max(node.Row-rows/2, rows/2-node.Row)
				want(t, size+": hops to "+node.Name, len(c.RouteTo(c.Array.Disks[disk])), hops)
				behind[c.RouteTo(c.Array.Disks[disk])[0].Link]++
			}
			if d := behind[1] - behind[2]; d < -1 || d > 1 {
				t.Errorf("%s: the root's links carry %v disks", size, behind)
			}
		}
	}
}

func TestFoundRoutesFollowGivenOnesWhereTheyMeet(t *testing.T) {
	c := load(t, "thesis", "network.torus=1x7", "routes.05=00,01,02,03,04")
	want(t, "the route to 04", routes(c)[4], "root 00 01 02 03 04")
	want(t, "the route to 06", routes(c)[6], "root 06")
}

func TestHandMadeNetworkHasItsRootFirstAndIsDrawnInLayers(t *testing.T) {
	want(t, "pair", parse(t, pair).Network.Nodes, []Node{{"root", false, RoleHost, 0, -1}, {"n-1", false, RoleSpare, 0, 0}})
	want(t, "ring", load(t, ringFile).Network.Nodes, []Node{
		{"root", false, RoleHost, 0, -1}, {"gate", false, RolePath, 0, 0},
		{"west", true, RoleCache, 0, 1}, {"north", true, RoleCache, 1, 1}, {"east", true, RoleCache, 1, 0},
	})
}

func TestOnlyBoardsThatACableCrossesSetTheirSwitch(t *testing.T) {
	n := &load(t, ringFile).Network
	want(t, "root", n.SwitchSettings(0), [][2]uint8{{2, 18}})
	want(t, "gate", n.SwitchSettings(1), [][2]uint8{{1, 17}})
	want(t, "west", n.SwitchSettings(2), [][2]uint8{{1, 17}})
	want(t, "north", n.SwitchSettings(3), [][2]uint8{{0, 16}, {1, 17}})
}

func TestRowsAmendATorus(t *testing.T) {
	c := parse(t, `[network]
torus = "3x3"
node = [{ name = "22", drive = false }, { name = "21", role = "cache" }]
cable = [{ a = "01:3", b = "00:1", speed = 5 }]`)
	want(t, "disks", len(c.Array.Disks), 8)
	want(t, "cables", len(c.Network.Cables), 19)
	want(t, "cable", c.Network.Cables[must(c.Network.parseCable("00-01"))], Cable{Port{2, 3}, Port{1, 1}, 2, 5})
}

func TestMiswiredCablesDisplaceThoseOnTheirPorts(t *testing.T) {
	n := &parse(t, "[[network.miswired]]\na = '01:1'\nb = '03:3'").Network
	plugged := map[string]bool{}
	for _, cable := range n.Plugged() {
		plugged[n.CableName(cable)] = true
	}
	want(t, "cables", len(plugged), 50)
	want(t, "01-03, 01-02, 02-03", []bool{plugged["01-03"], plugged["01-02"], plugged["02-03"]}, []bool{true, false, false})
	want(t, "the config's cables", n.Cables, load(t, "thesis").Network.Cables)
}
