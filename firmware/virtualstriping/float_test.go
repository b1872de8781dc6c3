package virtualstriping

import (
	"math/rand/v2"
	"testing"
	"time"

	"tramway/occamish"
	"tramway/scsi"
)

// onDrive runs a process with a spinning drive of 20,000 surveyed blocks.
func onDrive(t *testing.T, body func(p *occamish.Process, a *arm, do commander)) {
	t.Helper()
	drive, err := scsi.NewDrive(scsi.GoDrive120S(), scsi.NewSparse())
	if err != nil {
		t.Fatal(err)
	}
	do := func(p *occamish.Process, cdb scsi.CDB, data []byte) bool {
		result := drive.Execute(p.Now(), cdb, data)
		p.SleepUntil(result.Done)
		return result.OK()
	}
	k := occamish.NewKernel()
	defer k.Close()
	k.NewProcessor("00", 25).Start("disk", func(p *occamish.Process) {
		do(p, scsi.TestUnitReady(), nil)
		do(p, scsi.StartUnit(false), nil)
		a, ok := survey(p, do, 20_000)
		if !ok {
			t.Error("the survey failed")
			return
		}
		body(p, a, do)
	})
	if err := k.Run(); err != nil {
		t.Fatal(err)
	}
}

func TestTheSurveyPredictsTheDrive(t *testing.T) {
	onDrive(t, func(p *occamish.Process, a *arm, do commander) {
		random := rand.New(rand.NewPCG(1, 0))
		for range 1000 {
			p.Delay(time.Duration(random.IntN(20_000)) * time.Microsecond)
			lba, start := scsi.LBA(random.IntN(20_000)), p.Now()
			predicted := a.reach(lba, start)
			do(p, scsi.Read10(lba, 1), make([]byte, scsi.BlockSize))
			a.passed(lba, p.Now())
			// The drive may catch a sector that was given up as too close, but must never miss one.
			late := p.Now().Sub(start) - predicted
			if late.Abs() > slack && (late+a.revolution).Abs() > slack {
				t.Errorf("block %d came %v after the %v predicted", lba, late, predicted)
			}
		}
	})
}

func TestFloatingWritesWaitForNoRevolution(t *testing.T) {
	onDrive(t, func(p *occamish.Process, a *arm, do commander) {
		const addresses, writes = 16_000, 1000
		random := rand.New(rand.NewPCG(1, 0))
		f := newFloater(a, addresses, 20_000)
		block := make([]byte, scsi.BlockSize)
		var total time.Duration
		for range writes {
			read := f.lbas[random.IntN(addresses)]
			do(p, scsi.Read10(read, 1), block)
			start := p.Now()
			a.passed(read, start)
			lba, _ := f.nearest(start)
			do(p, scsi.Write10(lba, 1).WithFUA(), block)
			f.move(scsi.LBA(random.IntN(addresses)), lba)
			total += p.Now().Sub(start)
		}
		if mean := total / writes; mean > a.overhead+a.revolution/4 {
			t.Errorf("a write took %v", mean)
		}
		homes := map[scsi.LBA]bool{}
		for _, list := range append(f.free, f.lbas) {
			for _, lba := range list {
				homes[lba] = true
			}
		}
		if len(homes) != 20_000 {
			t.Errorf("%d blocks are free or in use", len(homes))
		}
	})
}
