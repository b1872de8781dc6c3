// Package occamish runs occam-like processes on emulated T805 processors, in
// deterministic virtual time.
//
// A [Kernel] owns the clock. Each [Processor] schedules its processes as a T805
// does: two priorities, pre-emption and time slices. A [Process] is a goroutine
// that computes, communicates over a [Chan], waits on its timer, chooses with
// [Process.Alt] and forks with [Process.Par].
//
// Exactly one process runs at a time, so nothing here needs a lock, and a
// kernel must be used from one goroutine at a time. Kernels share nothing.
//
// Go code takes no virtual time. A process says what its work costs with
// [Process.Compute], and pays before it next communicates or reads the clock.
//
// Devices are built from two parts: an [Alarm] for what happens later, and an
// [Operation] for what a process waits on.
package occamish
