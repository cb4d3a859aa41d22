package commit

import (
	"errors"
	"strconv"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/internal/app/store"
)

// noon is late in its second, which is all that a key's time keeps.
var noon = time.Date(2030, 1, 1, 12, 0, 0, 999_000_000, time.UTC)

func keyOf(version uint64) store.Key {
	return store.Key{Text: strconv.FormatUint(version, 10), Checksum: 7 * version, Version: version, Time: noon.Unix()}
}

// ringOf has the keys of the versions from 1 to last.
func ringOf(last uint64, limit int) *keyring {
	ring := &keyring{limit: limit, known: map[uint64]keyed{}}
	for version := range last {
		ring.add(keyOf(version + 1))
	}
	return ring
}

func TestKeysLastAnHourAndTenThousandBatches(t *testing.T) {
	const last = 25_000
	ring := ringOf(last, mostKeys)
	for _, c := range []struct {
		age    time.Duration
		oldest uint64
	}{{-time.Hour, 1}, {time.Hour, 1}, {time.Hour + time.Second, 15_001}, {1000 * time.Hour, 15_001}} {
		ring.expire(last, noon.Add(c.age))
		for version := uint64(1); version <= last; version++ {
			if got, err := ring.find(keyOf(version)); err != nil || (got == version) != (version >= c.oldest) {
				t.Fatalf("after %v the key of version %d gave %d, %v", c.age, version, got, err)
			}
		}
		if want := int(last - c.oldest + 1); len(ring.known) != want || len(ring.order) != want {
			t.Errorf("after %v there are %d and %d keys, want %d", c.age, len(ring.known), len(ring.order), want)
		}
	}
}

func TestAFullKeyringRefusesNewKeysAndForgetsNone(t *testing.T) {
	ring := ringOf(12_000, 12_000)
	ring.expire(12_000, noon.Add(time.Minute))
	if _, err := ring.find(keyOf(12_001)); !errors.Is(err, ErrTooManyKeys) {
		t.Errorf("a new key gave %v", err)
	}
	if version, err := ring.find(keyOf(1)); version != 1 || err != nil {
		t.Errorf("a retry gave %d, %v", version, err)
	}
	ring.expire(12_000, noon.Add(2*time.Hour))
	if version, err := ring.find(keyOf(12_001)); version != 0 || err != nil {
		t.Errorf("with room again a new key gave %d, %v", version, err)
	}
}

func TestAKeyBelongsToItsBatchUnlessThatFailed(t *testing.T) {
	ring := ringOf(3, mostKeys)
	ring.takeBack(2)
	for version, want := range map[uint64]error{2: ErrKeyReused, 3: nil} {
		key := keyOf(version)
		key.Checksum++
		if got, err := ring.find(key); got != 0 || !errors.Is(err, want) {
			t.Errorf("the key of version %d with another batch gave %d, %v", version, got, err)
		}
	}
}
