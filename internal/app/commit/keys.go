package commit

import (
	"errors"
	"time"

	"github.com/dgryski/go-metro"

	"github.com/tidegraph/tidegraph/internal/app/store"
)

// mostKeys bounds the memory of the keys, at about 50 bytes each.
const mostKeys = 1 << 23

// ErrTooManyKeys refuses a batch, where forgetting a key early could get another applied twice.
var ErrTooManyKeys = errors.New("over 8 million Idempotency-Keys are being kept; send larger batches, or try again later")

// keyring remembers idempotency keys by their hashes, until they are store.Expired.
type keyring struct {
	limit int
	known map[uint64]keyed
	order []uint64 // oldest first
}

// keyed is the batch that a key came with.
type keyed struct {
	version  uint64
	checksum uint32
	second   uint32 // Unix time
}

func hashOf(key string) uint64 { return metro.Hash64Str(key, 0) }

// find returns the version that a key has, or 0 if it is new.
func (k *keyring) find(key store.Key) (version uint64, err error) {
	earlier, seen := k.known[hashOf(key.Text)]
	switch {
	case seen && earlier.checksum != uint32(key.Checksum):
		return 0, ErrKeyReused
	case !seen && len(k.order) >= k.limit:
		return 0, ErrTooManyKeys
	}
	return earlier.version, nil
}

func (k *keyring) add(key store.Key) {
	hash := hashOf(key.Text)
	k.known[hash], k.order = keyed{key.Version, uint32(key.Checksum), uint32(key.Time)}, append(k.order, hash)
}

// takeBack forgets the keys of the versions after the given one.
func (k *keyring) takeBack(version uint64) {
	for last := len(k.order) - 1; last >= 0 && k.known[k.order[last]].version > version; last-- {
		delete(k.known, k.order[last])
		k.order = k.order[:last]
	}
}

func (k *keyring) expire(version uint64, now time.Time) {
	for len(k.order) > 0 {
		if oldest := k.known[k.order[0]]; !store.Expired(oldest.version, int64(oldest.second), version, now) {
			return
		}
		delete(k.known, k.order[0])
		k.order = k.order[1:]
	}
}
