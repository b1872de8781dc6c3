package occamish

import "time"

// What the T805's own instructions cost.
const (
	// CommunicateCycles is the cost of in or out, apart from any copying.
	CommunicateCycles Cycles = 19

	wordCycles      Cycles = 2
	moveCycles      Cycles = 8
	startpCycles    Cycles = 12
	endpCycles      Cycles = 13
	altCycles       Cycles = 2
	enableCycles    Cycles = 7
	altwtCycles     Cycles = 5
	altwtWaitCycles Cycles = 17
	disableCycles   Cycles = 8
	altendCycles    Cycles = 4
	tinCycles       Cycles = 30
	preemptCycles   Cycles = 19
)

// A low-priority process is sliced at the second period's end after it starts.
const slicePeriod = Time(1024 * time.Microsecond)

// MoveCycles returns the cost of copying bytes within a processor's memory.
func MoveCycles(bytes int) Cycles { return moveCycles + wordCycles*Cycles((bytes+3)/4) }
