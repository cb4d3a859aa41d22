//go:build !linux

package cluster

import "net"

// breakWhenUnheard leaves a link with unanswered data to gossip, and to the system's own time-out.
func breakWhenUnheard(net.Conn) {}
