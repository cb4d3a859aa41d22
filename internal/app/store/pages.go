package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"os"
	"slices"

	"go.etcd.io/bbolt"
)

// checkPages finds the damage that no checksum of a value shows, and that the next write would
// spread, such as a page in use that is listed as free. It may panic or fault, as reading may.
func checkPages(tx *bbolt.Tx) error {
	// Check believes the length of each page, and runs where a fault cannot be caught. So the
	// lengths are checked here, and every page and key is touched here first.
	pages := int(tx.Size()) / tx.DB().Info().PageSize
	for id := 2; id < pages; id++ {
		page, err := tx.Page(id)
		if err != nil {
			return err
		}
		if page.Type != "free" {
			if id += page.OverflowCount; id >= pages {
				return fmt.Errorf("page %d ends beyond the file", page.ID)
			}
		}
	}
	known := [][]byte{metaBucket, settingsBucket, snapshotBucket, logBucket, keysBucket, checkpointBucket, chainsBucket}
	err := tx.ForEach(func(name []byte, bucket *bbolt.Bucket) error {
		if bucket == nil || !slices.ContainsFunc(known, func(k []byte) bool { return bytes.Equal(k, name) }) {
			return errors.New("a bucket is unknown")
		}
		return bucket.ForEach(func(key, _ []byte) error {
			if bucket.Get(key) == nil {
				return fmt.Errorf("a key of the %s is out of place", name)
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	for fault := range tx.Check(bbolt.WithKVStringer(unprinted{})) {
		err = cmp.Or(err, fault)
	}
	return err
}

// unprinted keeps Check from reading to the end of a key whose length is damaged.
type unprinted struct{}

func (unprinted) KeyToString([]byte) string   { return "" }
func (unprinted) ValueToString([]byte) string { return "" }

// lostHeader checks bbolt's two meta pages. If the newer is bad, bbolt takes the older without a word.
func lostHeader(path string, pageSize int) (lost bool, err error) {
	const fieldsAt, fieldBytes = 16, 56 // and then their FNV-1a hash
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer func() { _ = file.Close() }()
	for page := range 2 {
		header, sum := make([]byte, fieldBytes+8), fnv.New64a()
		if _, err := file.ReadAt(header, int64(page*pageSize+fieldsAt)); err != nil {
			return false, err
		}
		_, _ = sum.Write(header[:fieldBytes])
		lost = lost || sum.Sum64() != binary.NativeEndian.Uint64(header[fieldBytes:])
	}
	return lost, nil
}
