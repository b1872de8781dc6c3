package virtualstriping

import "testing"

// checkTable checks that the tables agree with each other.
func checkTable(t *testing.T, tab *table) {
	t.Helper()
	seen := map[place]bool{}
	for s := range stripeID(tab.stripes) {
		dead := int32(0)
		for disk := range tab.disks {
			at := tab.member(s, disk)
			i := tab.index(at)
			if seen[at] || tab.stripeOf[i] != s || (tab.holds[i] == parityBlock) != (disk == tab.parityDisk(s)) {
				t.Fatalf("stripe %d has %v, which holds %d for stripe %d", s, at, tab.holds[i], tab.stripeOf[i])
			}
			seen[at] = true
			if block := tab.holds[i]; block == deadBlock {
				dead++
			} else if block >= 0 && int(tab.homes[block]) != i {
				t.Fatalf("%v holds block %d, which lives elsewhere", at, block)
			}
		}
		if dead != tab.dead[s] || tab.sealed(s) && tab.byDead[dead][tab.rank[s]] != s {
			t.Fatalf("stripe %d has %d dead blocks, but is filed under %d", s, dead, tab.dead[s])
		}
	}
	for block, i := range tab.homes {
		if i != lost && tab.holds[i] != content(block) {
			t.Fatalf("block %d's home holds %d", block, tab.holds[i])
		}
	}
}

func TestTheVictimIsTheIdleStripeWithMostDeadBlocks(t *testing.T) {
	tab := newTable(9, 500, 400)
	tab.age(10_000, 0)
	checkTable(t, tab)
	busy := func(s stripeID) bool { return s%3 == 0 }
	plan, ok := tab.plan(busy)
	if !ok || busy(plan.victim) || len(plan.trades) != 8-int(tab.dead[plan.victim]) {
		t.Fatalf("plan %+v, %v", plan, ok)
	}
	for s := range stripeID(tab.stripes) {
		if !busy(s) && tab.dead[s] > tab.dead[plan.victim] {
			t.Fatalf("stripe %d has %d dead blocks, and the victim %d", s, tab.dead[s], tab.dead[plan.victim])
		}
	}
	for _, trade := range plan.trades {
		if busy(trade.partner) || trade.moves() {
			t.Errorf("trade %+v", trade)
		}
	}
}

func BenchmarkAge(b *testing.B) {
	for b.Loop() {
		tab := newTable(9, 19_200, 16_000)
		tab.age(2*len(tab.homes), 8)
	}
}
