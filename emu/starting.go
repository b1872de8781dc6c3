package emu

import (
	"slices"
	"time"

	"tramway/occamish"
	"tramway/topology"
)

// The root takes requests as soon as it has passed on the word to go, which
// needs some microseconds more to reach the edge. Like the rest of booting, that
// has no defence against faults. So starting holds back damage to nodes and
// cables until every node runs its router.
type starting struct {
	m       *Machine
	alarm   *occamish.Alarm   // made only if needed, so that other runs keep their digests
	waiting []topology.NodeID // found by probing, and not yet seen to run
	held    []func()
}

// after makes a change once all nodes have started, which is nearly always at once.
func (s *starting) after(change func()) {
	if s.m.phase == booting {
		s.waiting = nil // they may never start now
	}
	s.held = append(s.held, change)
	s.look()
}

func (s *starting) look() {
	const poll = 10 * time.Microsecond
	s.waiting = slices.DeleteFunc(s.waiting, func(id topology.NodeID) bool {
		t := s.m.trams[id]
		return t.Tap().Queued != nil || t.Processor().Halted()
	})
	if len(s.waiting) > 0 {
		if s.alarm == nil {
			s.alarm = s.m.kernel.NewAlarm(s.look)
		}
		s.alarm.Set(s.m.Now().Add(poll))
		return
	}
	for _, change := range s.held {
		change()
	}
	s.held = nil
}
