// Package norebuild says no on behalf of a design that cannot take a lost part back into use.
package norebuild

import (
	"fmt"
	"slices"

	"tramway/firmware"
	"tramway/occamish"
	"tramway/topology"
)

// Check refuses a config that asks for a rebuild.
func Check(cfg *topology.Config) error {
	if cfg.Array.Rebuild == topology.RebuildSpare {
		return cfg.Errorf("array.rebuild", "the %s firmware cannot rebuild a disk onto a spare", cfg.Firmware)
	}
	if i := slices.IndexFunc(cfg.Faults, needsRebuild); i >= 0 {
		// The repair may have come from a flag, so it is named and no line is.
		return &topology.Error{File: cfg.Name, Cause: fmt.Sprintf(
			"repair %s: the %s firmware cannot rebuild what was lost; only a link can be repaired", cfg.FaultString(cfg.Faults[i]), cfg.Firmware)}
	}
	return nil
}

// Decline returns the root's process that answers repairs made during a run.
func Decline(n *firmware.Node) occamish.Branch {
	return occamish.Proc("repairs", func(p *occamish.Process) {
		for {
			if repair := n.Host.NextRepair(p); needsRebuild(repair) {
				n.Note("refused", "this firmware cannot rebuild what was lost, so the repaired %s stays unused", repair.Kind)
			}
		}
	})
}

func needsRebuild(f topology.Fault) bool { return f.Repair && f.Kind != topology.FaultLink }
