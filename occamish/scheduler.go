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
		if late := c.kernel.now - c.sliceEnd; late > 0 {
			c.sliceEnd += (late/(2*slicePeriod) + 1) * 2 * slicePeriod
		}
	}
	c.ready[p.priority].push(p)
	if c.running.priority == Low && c.alarm.IsSet() {
		c.pay()
		c.work()
	}
}

// dispatch gives the processor, which nobody holds, to whoever is next.
func (c *Processor) dispatch() {
	c.running = nil
	switch {
	case c.ready[High].head != nil:
		c.give(c.ready[High].pop())
	case c.interrupted != nil:
		c.running, c.interrupted = c.interrupted, nil
		c.kernel.trace(c.running, Runs)
		c.work()
	case c.ready[Low].head != nil:
		c.give(c.ready[Low].pop())
	}
}

func (c *Processor) give(p *Process) {
	c.running = p
	if p.priority == Low {
		c.sliceEnd = (c.kernel.now/slicePeriod + 2) * slicePeriod
	}
	c.kernel.trace(p, Runs)
	c.work()
}

// work sets the running process to pay what it owes, unless it must give way.
func (c *Processor) work() {
	p := c.running
	c.since = c.kernel.now
	end := c.since.Add(p.owed)
	if p.priority == Low {
		if high := c.ready[High].head; high != nil {
			c.kernel.trace(p, Yields)
			c.interrupted = p
			high.Compute(preemptCycles)
			c.dispatch()
			return
		}
		if c.ready[Low].head != nil {
			end = min(end, c.sliceEnd)
		}
	}
	c.alarm.Set(end)
}

func (c *Processor) pay() {
	paid := c.kernel.now.Sub(c.since)
	c.running.owed -= paid
	c.busy += paid
}

// payAtOnce moves the clock over p's debt if nothing else can happen meanwhile.
// It counts the same event that work's alarm would, only without the agenda.
func (c *Processor) payAtOnce(p *Process) bool {
	k := c.kernel
	end := k.now.Add(p.owed)
	if !k.isNext(end) || p.priority == Low && (c.ready[High].head != nil || c.ready[Low].head != nil) {
		return false
	}
	k.happen(end, c.alarm.id)
	c.busy += p.owed
	p.owed = 0
	return true
}

// ring handles the processor's alarm. It returns the process whose Go code is
// to go on, if any.
func (c *Processor) ring() *Process {
	p := c.running
	c.pay()
	if p.owed > 0 {
		c.kernel.trace(p, Yields)
		c.ready[Low].push(p)
		c.dispatch()
		return nil
	}
	op := p.pending
	p.pending = nil
	if op == nil || c.begin(p, op) {
		return p
	}
	return nil
}

// begin starts op for the running process, and reports whether it may go on.
func (c *Processor) begin(p *Process, op Operation) bool {
	if !op.Begin(p) {
		if c.running == p {
			p.waitsOn = op
			c.kernel.trace(p, Waits)
			c.dispatch()
		}
		return false
	}
	if p.priority == Low && c.ready[High].head != nil {
		c.work()
		return false
	}
	return true
}

func (c *Processor) duration(n Cycles) time.Duration {
	return time.Duration(int64(n) * c.picoseconds / 1000)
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
