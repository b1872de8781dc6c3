package occamish

// An Alarm is an event that a device can set, move and cancel. Alarms set for
// the same instant ring in the order they were set.
type Alarm struct {
	kernel    *Kernel
	at        Time
	id        uint64
	ring      func()
	processor *Processor // rung instead of ring, since it may resume a process
}

const unset Time = -1

// The agenda is kept sorted with the soonest last. Most events are set for the
// near future, so this beats a heap, and needs no sequence numbers.
type appointment struct {
	at    Time
	alarm *Alarm
}

// NewAlarm returns an alarm that calls ring, which must not block.
func (k *Kernel) NewAlarm(ring func()) *Alarm {
	k.alarms++
	return &Alarm{kernel: k, at: unset, id: k.alarms * golden, ring: ring}
}

// IsSet reports whether the alarm has yet to ring.
func (a *Alarm) IsSet() bool { return a.at != unset }

// Set sets or moves the alarm. A time in the past means now.
func (a *Alarm) Set(at Time) {
	a.Cancel()
	k := a.kernel
	at = max(at, k.now)
	a.at = at

	const near = 8
	i := len(k.agenda)
	k.agenda = append(k.agenda, appointment{})
	agenda := k.agenda
	if i > near && agenda[i-near].at <= at {
		i = k.firstDueBy(at, i-near)
		copy(agenda[i+1:], agenda[i:])
	} else {
		for ; i > 0 && agenda[i-1].at <= at; i-- {
			agenda[i] = agenda[i-1]
		}
	}
	agenda[i] = appointment{at, a}
}

// Cancel unsets the alarm.
func (a *Alarm) Cancel() {
	if a.at != unset {
		a.remove()
	}
}

func (a *Alarm) remove() {
	k := a.kernel
	for i := k.firstDueBy(a.at, len(k.agenda)); i < len(k.agenda); i++ {
		if k.agenda[i].alarm == a {
			k.agenda = append(k.agenda[:i], k.agenda[i+1:]...)
			break
		}
	}
	a.at = unset
}

// firstDueBy returns the first index below end whose time is at or before at.
func (k *Kernel) firstDueBy(at Time, end int) int {
	low := 0
	for low < end {
		if mid := (low + end) / 2; k.agenda[mid].at > at {
			low = mid + 1
		} else {
			end = mid
		}
	}
	return low
}
