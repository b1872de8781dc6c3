package paritytest

import (
	"fmt"
	"testing"

	"tramway/scsi"
)

// Faults is what befalls the disks in one trial.
type Faults struct {
	Name       string
	Disks      int
	Sectors    int
	Survivable bool // no operation may be refused
}

// Trials runs a test for so many seeds under each mix of faults.
func Trials(t *testing.T, seeds int, trial func(t *testing.T, seed uint64, f Faults)) {
	if testing.Short() {
		seeds = 2
	}
	for _, f := range []Faults{
		{"sound", 0, 0, true},
		{"a dead disk", 1, 0, true},
		{"a bad sector", 0, 1, true},
		{"many bad sectors", 0, 60, false},
		{"a dead disk and bad sectors", 1, 30, false},
		{"two dead disks", 2, 5, false},
	} {
		for seed := range uint64(seeds) {
			t.Run(fmt.Sprint(f.Name, "/", seed), func(t *testing.T) { trial(t, seed, f) })
		}
	}
}

// Inject returns a function for [Rig.Exercise] that brings the faults about, at random moments and addresses.
func (r *Rig) Inject(f Faults, operations, addresses int) func(made int) {
	moments := r.Random.Perm(operations)
	return func(made int) {
		switch m := moments[made-1]; {
		case m < f.Disks:
			r.Kill(r.Random.IntN(len(r.disks)))
		case m < f.Disks+f.Sectors:
			r.Spoil(r.Random.IntN(len(r.disks)), scsi.LBA(r.Random.IntN(addresses)))
		}
	}
}
