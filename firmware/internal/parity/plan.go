package parity

import (
	"github.com/tinylib/msgp/msgp"

	"tramway/firmware"
	"tramway/firmware/internal/norebuild"
	"tramway/firmware/internal/pack"
	"tramway/topology"
)

// Check refuses the thesis's settings that mean nothing to a design of this kind.
func Check(cfg *topology.Config) error {
	switch {
	case cfg.Array.Level != 5:
		return cfg.Errorf("array.level", "the %s firmware rotates its parity, so array.level must be 5", cfg.Firmware)
	case cfg.Cache.Scheme != topology.SchemeNone:
		return cfg.Errorf("cache.scheme", "the %s firmware has none of the thesis's caches, so cache.scheme must be \"none\"", cfg.Firmware)
	}
	return norebuild.Check(cfg)
}

// Nodes returns the addresses of the array's disks, by index.
func Nodes(cfg *topology.Config) (addresses []int32) {
	for _, id := range cfg.Array.Disks {
		addresses = append(addresses, int32(id))
	}
	return addresses
}

// Plan gives the root the program "controller" and each disk's node the program "disk", all with the same parameters.
// It fills in the storage's disks, depth and faults.
func Plan(cfg *topology.Config, params msgp.Marshaler, s firmware.Storage) *firmware.Plan {
	encoded := pack.Bytes(params)
	loads := map[topology.NodeID]firmware.Load{0: {Program: "controller", Params: encoded}}
	for _, id := range cfg.Array.Disks {
		loads[id] = firmware.Load{Program: "disk", Params: encoded, Role: "disk"}
	}
	s.DataDisks, s.Depth = len(cfg.Array.Disks)-1, cfg.Array.Depth
	s.Survives = []topology.FaultKind{topology.FaultDisk, topology.FaultSector, topology.FaultNode, topology.FaultLink}
	return &firmware.Plan{Loads: loads, Storage: &s}
}
