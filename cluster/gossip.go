package cluster

import (
	"context"
	"io"
	"math"
	"net"
	"strconv"
	"time"

	"github.com/hashicorp/memberlist"
)

const (
	probeInterval = 500 * time.Millisecond
	// suspicion is how long a member that missed a probe has to speak up. With the
	// time until it is probed, that stays below ten seconds.
	suspicion = 5 * time.Second
)

// gossipAddress is where a member gossips. It is always given, because memberlist would pick any interface.
type gossipAddress struct {
	bind, advertise net.IP
	ports           Ports
}

// startGossip names a member by its number. The coordinator has 0.
func startGossip(w welcome, at gossipAddress, events memberlist.EventDelegate) (list *memberlist.Memberlist, err error) {
	err = at.ports.take(func(port int) error {
		config := memberlist.DefaultLANConfig()
		config.Name, config.SecretKey, config.Events, config.LogOutput = strconv.Itoa(w.Number), w.Key, events, io.Discard
		config.BindAddr, config.BindPort, config.AdvertiseAddr, config.AdvertisePort = at.bind.String(), port, at.advertise.String(), port
		config.ProbeInterval, config.ProbeTimeout, config.GossipInterval = probeInterval, probeInterval/2, probeInterval
		config.TCPTimeout, config.EnableCompression = suspicion, false
		// memberlist stretches suspicion by the logarithm of the cluster's size, and probes by its own health.
		config.SuspicionMult = int(math.Round(float64(suspicion/probeInterval) / max(1, math.Log10(float64(w.Workers+1)))))
		config.SuspicionMaxTimeoutMult, config.AwarenessMaxMultiplier = 1, 2
		list, err = memberlist.Create(config)
		return err
	})
	return list, err
}

// gossip makes a worker answer probes until ctx ends. It keeps trying to join, because memberlist turns away joins beyond 128 at a time.
func gossip(ctx context.Context, w welcome, at gossipAddress) {
	if w.Gossip == "" {
		return
	}
	list, err := startGossip(w, at, nil)
	if err != nil {
		return // beats remain
	}
	defer func() { _ = list.Shutdown() }()
	_ = persist(ctx, func() error {
		if _, err := list.Join([]string{w.Gossip}); err != nil {
			return passingError{err, math.MaxInt}
		}
		return nil
	})
	<-ctx.Done()
}
