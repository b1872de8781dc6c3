package emu

import (
	"fmt"
	"strings"

	"tramway/firmware"
	"tramway/firmware/array"
	"tramway/firmware/asyncbackup"
	"tramway/firmware/controlcache"
	"tramway/firmware/variablesegments"
	"tramway/firmware/virtualstriping"
	"tramway/internal/suggest"
	"tramway/topology"
)

// builtIn lists the designs that a config can name.
func builtIn() []*firmware.Design {
	return []*firmware.Design{
		array.Design(),
		asyncbackup.Design(),
		controlcache.Design(),
		virtualstriping.Design(),
		variablesegments.Design(),
	}
}

// Check reports why a config's built-in firmware cannot run on it, or else
// describes the block device that it would offer. It builds no machine.
func Check(cfg *topology.Config) (*firmware.Storage, error) {
	_, plan, err := planFor(cfg, nil)
	if err != nil {
		return nil, err
	}
	return plan.Storage, nil
}

func planFor(cfg *topology.Config, design *firmware.Design) (*firmware.Design, *firmware.Plan, error) {
	var names []string
	for _, d := range builtIn() {
		if names = append(names, d.Name); design == nil && d.Name == cfg.Firmware {
			design = d
		}
	}
	if design == nil {
		return nil, nil, cfg.Errorf("firmware", "there is no firmware %q; the built-in ones are %s%s",
			cfg.Firmware, strings.Join(names, ", "), suggest.Hint(cfg.Firmware, names))
	}
	plan, err := design.Plan(cfg)
	if err != nil {
		return nil, nil, err
	}
	if s := plan.Storage; s != nil && (s.Capacity() < 1 || plan.Loads[0].Program == "") {
		return nil, nil, fmt.Errorf("the %s firmware offers storage, so it needs a capacity and a program on the root", design.Name)
	}
	return design, plan, nil
}
