package disk

import (
	"encoding/binary"

	"tramway/firmware"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/occamish"
	"tramway/scsi"
)

// Port is where a disk server listens.
const Port packet.Port = 1

// MaxBlocks is the most that one remote read or write may move.
const MaxBlocks = 128

// Server is the program of a node that only offers its drive.
func Server(p *occamish.Process, n *firmware.Node) error { return n.Run(p, Serve(n, Open(n.Node))) }

// Serve returns a process that carries out [Client]s' requests, first come, first served.
func Serve(n *firmware.Node, d *Drive) occamish.Branch {
	requests := n.Listen(Port, "disk requests")
	return occamish.Proc("disk", func(p *occamish.Process) {
		var repeats route.Repeats
		var buffer []byte
		for {
			k := requests.Receive(p)
			result, seen := repeats.Seen(k)
			var answer []byte
			switch {
			case k.Op == packet.DiskRead: // harmless to repeat
				if buffer == nil {
					buffer = make([]byte, MaxBlocks*scsi.BlockSize)
				}
				answer, result = read(p, d, k, buffer)
			case seen:
			case k.Op == packet.DiskWrite && len(k.Payload)%scsi.BlockSize == 0:
				result = d.Write(p, k.Block, k.Payload)
			case k.Op == packet.DiskSync:
				result = d.Sync(p)
			default:
				result = packet.BadOp
			}
			if !seen {
				repeats.Record(k, result)
			}
			n.Answer(p, k, result, answer)
			k.Free()
		}
	})
}

// read serves a request whose payload is the length of the answer wanted.
func read(p *occamish.Process, d *Drive, k *route.Packet, buffer []byte) ([]byte, packet.Result) {
	if len(k.Payload) < 4 || binary.LittleEndian.Uint32(k.Payload) > uint32(len(buffer)) {
		return nil, packet.BadOp
	}
	buffer = buffer[:binary.LittleEndian.Uint32(k.Payload)]
	if result := d.Read(p, k.Block, buffer); result.Failed() {
		return nil, result
	}
	return buffer, packet.Done
}

// A Client uses other nodes' drives, one request at a time. Each Start method
// sends a request and [Client.Wait] ends it, so a process with several clients
// can keep several drives busy. Its node needs a pilot.
type Client struct {
	caller  *route.Caller
	into    []byte
	request []byte
}

// NewClient returns a client.
func NewClient(n *firmware.Node) *Client {
	return &Client{caller: n.Pilot.NewCaller("a disk's answer")}
}

// StartRead asks for whole blocks, which Wait puts into data.
func (c *Client) StartRead(p *occamish.Process, node packet.Address, at packet.Block, data []byte) {
	c.request = binary.LittleEndian.AppendUint32(c.request[:0], uint32(len(data)))
	c.start(p, node, packet.DiskRead, at, c.request, data)
}

// StartWrite sends whole blocks, which must stay as they are until Wait returns.
func (c *Client) StartWrite(p *occamish.Process, node packet.Address, at packet.Block, data []byte) {
	c.start(p, node, packet.DiskWrite, at, data, nil)
}

// StartSync asks for the drive's buffer to be written out.
func (c *Client) StartSync(p *occamish.Process, node packet.Address) {
	c.start(p, node, packet.DiskSync, 0, nil, nil)
}

func (c *Client) start(p *occamish.Process, node packet.Address, op packet.Op, at packet.Block, payload, into []byte) {
	c.into = into
	c.caller.Start(p, packet.Envelope{Destination: node, Port: Port, Op: op, Block: at, Payload: payload})
}

// Wait returns the drive's result, or NoAnswer if no route reaches its node.
// After NoAnswer a write may or may not have happened.
func (c *Client) Wait(p *occamish.Process) packet.Result {
	k := c.caller.Wait(p)
	if k == nil {
		return packet.NoAnswer
	}
	defer k.Free()
	copy(c.into, k.Payload)
	return k.Result
}
