package occamish

import "time"

// schedule makes p ready to run.
func (c *Processor) schedule(p *Process) {
	if c.running == nil {
		c.give(p)
		return
	}
	if p.priority == Low && c.ready[Low].head == nil {
		// A process alone on the processor has been starting new slices unseen.
		if late := c.kernel.now - c.sliceEnd(); late > 0 {
			c.sliceStart += (late/(2*slicePeriod) + 1) * 2 * slicePeriod
		}
	}
	c.ready[p.priority].push(p)
	c.queued++
	if c.running.priority == Low && c.alarm.IsSet() {
		c.pay()
		c.work()
	}
}

// sliceEnd returns when the low-priority process that holds the processor must yield to another.
func (c *Processor) sliceEnd() Time { return (c.sliceStart/slicePeriod + 2) * slicePeriod }

// dispatch gives the processor, which nobody holds, to whoever is next.
func (c *Processor) dispatch() {
	switch {
	case c.ready[High].head != nil:
		c.queued--
		c.give(c.ready[High].pop())
	case c.interrupted != nil:
		c.queued--
		c.running, c.interrupted = c.interrupted, nil
		c.kernel.trace(c.running, Runs)
		c.work()
	case c.ready[Low].head != nil:
		c.queued--
		c.give(c.ready[Low].pop())
	default:
		c.running = nil
	}
}

// give hands p the processor. If p owes nothing it goes on within the present event.
func (c *Processor) give(p *Process) {
	k := c.kernel
	c.running = p
	if p.priority == Low {
		c.sliceStart = k.now
	}
	if p.owed == 0 && p.state == computing {
		k.resuming.push(p)
		p.state = resuming
		k.trace(p, Runs)
		return
	}
	k.trace(p, Runs)
	c.work()
}

// work sets the running process to pay what it owes, unless it must give way.
func (c *Processor) work() {
	p := c.running
	c.since = c.kernel.now
	end := c.since.Add(p.owed)
	if p.priority == Low {
		if high := c.ready[High].head; high != nil {
			c.alarm.Cancel()
			c.kernel.trace(p, Yields)
			c.interrupted = p
			c.queued++
			high.Compute(preemptCycles)
			c.dispatch()
			return
		}
		if c.ready[Low].head != nil {
			end = min(end, c.sliceEnd())
		}
	}
	c.alarm.Set(end)
}

func (c *Processor) pay() {
	paid := c.kernel.now.Sub(c.since)
	c.running.owed -= paid
	c.busy += paid
}

// slice sends the running process to the back of the queue.
func (c *Processor) slice() {
	c.kernel.trace(c.running, Yields)
	c.ready[Low].push(c.running)
	c.queued++
	c.dispatch()
}

// begin starts the running process's operation, and reports whether it may go on.
func (c *Processor) begin(p *Process) bool {
	if p.op.Begin(p) {
		if p.state = computing; p.priority == High || c.ready[High].head == nil {
			return true
		}
		c.work()
		return false
	}
	if p.state == owing { // and not ended
		p.state = waiting
		c.kernel.trace(p, Waits)
		if c.queued == 0 {
			c.running = nil
		} else {
			c.dispatch()
		}
	}
	return false
}

func (c *Processor) duration(n Cycles) time.Duration {
	return time.Duration(uint64(n) * c.picoseconds / 1000)
}

// A fifo is a queue of processes, linked as the T805 links its own.
type fifo struct{ head, tail *Process }

func (q *fifo) push(p *Process) {
	if q.head == nil {
		q.head = p
	} else {
		q.tail.next = p
	}
	q.tail = p
}

func (q *fifo) pop() *Process {
	p := q.head
	q.head, p.next = p.next, nil
	return p
}
