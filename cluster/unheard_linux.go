package cluster

import (
	"net"
	"time"

	"golang.org/x/sys/unix"
)

// breakWhenUnheard closes a link whose data has gone unanswered for seconds, and returns once the
// link is closed. Keep-alive covers only idle links. TCP_USER_TIMEOUT would cover these, but also
// breaks a link whose receiver is merely too busy to read.
func breakWhenUnheard(conn net.Conn) {
	const silence, tries = 7 * time.Second, 3
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return
	}
	raw, err := tcp.SyscallConn()
	for unheard := false; err == nil; {
		if unheard {
			_ = tcp.Close()
			return
		}
		time.Sleep(time.Second)
		err = raw.Control(func(fd uintptr) {
			info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO)
			unheard = err == nil && max(info.Retransmits, info.Probes) >= tries && time.Duration(info.Last_ack_recv)*time.Millisecond > silence
		})
	}
}
