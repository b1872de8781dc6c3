package occamish

// An Alarm is an event that a device can set, move and cancel. Alarms set for
// the same instant ring in the order they were set.
type Alarm struct {
	at        Time
	later     *Alarm     // the next on the agenda's list; nil in its overflow
	processor *Processor // rung instead of ring, since it may resume a process
	id        uint64
	ring      func()
	kernel    *Kernel
}

const unset Time = -1

// NewAlarm returns an alarm that calls ring, which must not block. It may be
// copied into its owner before it is first set.
func (k *Kernel) NewAlarm(ring func()) *Alarm {
	k.alarms++
	return &Alarm{kernel: k, at: unset, id: k.alarms * golden, ring: ring}
}

// IsSet reports whether the alarm has yet to ring.
func (a *Alarm) IsSet() bool { return a.at != unset }

// Set sets or moves the alarm. A time in the past means now.
func (a *Alarm) Set(at Time) {
	a.Cancel()
	a.kernel.agenda.add(a, min(max(at, a.kernel.now), Never-1))
}

// Cancel unsets the alarm.
func (a *Alarm) Cancel() {
	if a.at != unset {
		a.kernel.agenda.remove(a)
	}
}
