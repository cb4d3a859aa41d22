package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// Ports is the range in which a process takes the ports that it listens on, both ends included. The zero Ports lets the system choose.
type Ports struct{ First, Last uint16 }

// ParsePorts reads one port, or a range such as 7400-7499.
func ParsePorts(text string) (Ports, error) {
	from, to, isRange := strings.Cut(text, "-")
	if !isRange {
		to = from
	}
	first, firstErr := strconv.ParseUint(from, 10, 16)
	last, lastErr := strconv.ParseUint(to, 10, 16)
	if firstErr != nil || lastErr != nil || first < 1 || last < first {
		return Ports{}, fmt.Errorf("%q is no range of ports from 1 to %d; write one as 7400-7499", text, math.MaxUint16)
	}
	return Ports{uint16(first), uint16(last)}, nil
}

func (p Ports) String() string { return fmt.Sprintf("%d-%d", p.First, p.Last) }

// take calls bind with one port after another, until it finds one free.
func (p Ports) take(bind func(port int) error) error {
	for port := int(p.First); port <= int(p.Last); port++ {
		// memberlist keeps only the text of its errors.
		if err := bind(port); err == nil || !strings.Contains(err.Error(), syscall.EADDRINUSE.Error()) || port == 0 {
			return err
		}
	}
	return fmt.Errorf("all the ports %v are in use; allow two for each process on a machine", p)
}

// advertised returns the address that others reach a listener by. The user may have given a host, or a host and a port.
func advertised(ctx context.Context, given string, bound *net.TCPAddr) (*net.TCPAddr, error) {
	if given == "" {
		if bound.IP.IsUnspecified() {
			return nil, errors.New("listening on all addresses leaves open which one the others should use; name one, or advertise it")
		}
		return bound, nil
	}
	host, port := given, bound.Port
	if name, number, err := net.SplitHostPort(given); err == nil {
		ports, err := ParsePorts(number)
		if err != nil || ports.First != ports.Last {
			return nil, fmt.Errorf("cannot advertise %q: %q is no port", given, number)
		}
		host, port = name, int(ports.First)
	}
	ips, err := net.DefaultResolver.LookupIP(ctx, "ip", host)
	if err != nil {
		return nil, fmt.Errorf("cannot advertise %q: %w", given, err)
	}
	sameFamily := slices.IndexFunc(ips, func(ip net.IP) bool { return bound.IP.IsUnspecified() || (ip.To4() == nil) == (bound.IP.To4() == nil) })
	return &net.TCPAddr{IP: ips[max(sameFamily, 0)], Port: port}, nil
}

// isOwn reports whether one of this machine's interfaces has the address.
func isOwn(ip net.IP) bool {
	addrs, _ := net.InterfaceAddrs()
	return slices.ContainsFunc(addrs, func(addr net.Addr) bool {
		own, ok := addr.(*net.IPNet)
		return ok && own.IP.Equal(ip)
	})
}

// addressTowards returns the address from which this machine would reach a host. It sends nothing there.
func addressTowards(ctx context.Context, host string) (net.IP, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "udp", net.JoinHostPort(host, "9"))
	if err != nil {
		return nil, err
	}
	defer func() { _ = conn.Close() }()
	local, _ := conn.LocalAddr().(*net.UDPAddr)
	return local.IP, nil
}
