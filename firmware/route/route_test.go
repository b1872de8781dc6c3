package route_test

import (
	"bytes"
	"testing"

	"tramway/emu"
	"tramway/firmware"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/occamish"
	"tramway/topology"
)

// everywhere runs one process on every node of a torus, until the root's ends.
func everywhere(t *testing.T, body func(*occamish.Process, *firmware.Node, *route.Mailbox), sets ...string) {
	t.Helper()
	cfg, err := topology.Load("thesis", append([]string{"firmware=test"}, sets...)...)
	if err != nil {
		t.Fatal(err)
	}
	plan := &firmware.Plan{Loads: map[topology.NodeID]firmware.Load{}}
	for id := range cfg.Network.Nodes {
		plan.Loads[topology.NodeID(id)] = firmware.Load{Program: "main"}
	}
	m, err := emu.New(cfg, emu.Options{Design: &firmware.Design{
		Name: "test",
		Plan: func(*topology.Config) (*firmware.Plan, error) { return plan, nil },
		Programs: map[string]firmware.Program{"main": func(p *occamish.Process, n *firmware.Node) error {
			inbox := n.Listen(1, "inbox")
			return n.Run(p, occamish.Proc("body", func(p *occamish.Process) { body(p, n, inbox) }))
		}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	if err := m.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func TestEveryNodeCanFloodEveryOtherWithoutDeadlockOrLoss(t *testing.T) {
	const count, report = 26, packet.FirstOwnOp
	whole := 0
	everywhere(t, func(p *occamish.Process, n *firmware.Node, inbox *route.Mailbox) {
		payload := func(from, to packet.Address) []byte { return bytes.Repeat([]byte{byte(from), byte(to)}, 40*int(from)) }
		for to := range packet.Address(count) {
			n.Send(p, packet.Envelope{Destination: to, Port: 1, Payload: payload(n.Address, to)})
		}
		for got := 0; ; {
			k := inbox.Receive(p)
			if k.Op == report {
				whole++
			} else if !bytes.Equal(k.Payload, payload(k.Source, n.Address)) {
				t.Errorf("from %d to %d: wrong payload", k.Source, n.Address)
			} else if got++; got == count {
				n.Send(p, packet.Envelope{Port: 1, Op: report})
			}
			if k.Free(); whole == count {
				return
			}
		}
	})
	if whole != count {
		t.Errorf("%d nodes got everything", whole)
	}
}

func TestACallGoesRoundABreakAndIsServedOnce(t *testing.T) {
	const server, dead packet.Address = 1, 13 // nodes 00 and 22
	served, answered := 0, 0
	everywhere(t, func(p *occamish.Process, n *firmware.Node, inbox *route.Mailbox) {
		var repeats route.Repeats
		for n.Address != 0 {
			k := inbox.Receive(p)
			if _, seen := repeats.Seen(k); !seen {
				served++
				repeats.Record(k, packet.Done)
				p.Delay(n.Timeout / 10)
			}
			n.Answer(p, k, packet.Done, nil)
			k.Free()
		}
		caller := n.Pilot.NewCaller("answers")
		for range 10 {
			if k := caller.Call(p, packet.Envelope{Destination: server, Port: 1}); k != nil && k.Result == packet.Done {
				answered++
			}
		}
		if n.Pilot.Route(server) == nil {
			t.Error("the fixed route is still in use")
		}
		if caller.Call(p, packet.Envelope{Destination: dead, Port: 1}) != nil {
			t.Error("a dead node answered")
		}
	}, "faults=link:20-10@125ms,node:22@0s") // while the third call is being served
	if served != 10 || answered != 10 {
		t.Errorf("%d calls served, %d answered", served, answered)
	}
}
