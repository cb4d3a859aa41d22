package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/dgryski/go-metro"
	"github.com/vmihailenco/msgpack/v5"
	"go.etcd.io/bbolt"
)

// chunkBytes bounds a value, for which bbolt must find pages in a row.
const chunkBytes = 1 << 20

// Checksum is the hash that guards stored values, and tells batches apart.
func Checksum(data []byte) uint64 { return metro.Hash64(data, 0) }

// number is a key that sorts as its number does.
func number(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

func sealed(data []byte) []byte {
	return append(binary.LittleEndian.AppendUint64(make([]byte, 0, 8+len(data)), Checksum(data)), data...)
}

func unsealed(value []byte) ([]byte, error) {
	if len(value) < 8 || binary.LittleEndian.Uint64(value) != Checksum(value[8:]) {
		return nil, errors.New("a checksum does not match")
	}
	return value[8:], nil
}

// putChunks replaces a bucket by one that holds sealed data.
func putChunks(tx *bbolt.Tx, name, data []byte) error {
	if tx.Bucket(name) != nil {
		if err := tx.DeleteBucket(name); err != nil {
			return err
		}
	}
	bucket, err := tx.CreateBucket(name)
	for i, chunk := range slices.Collect(slices.Chunk(sealed(data), chunkBytes)) {
		if err == nil {
			err = bucket.Put(number(uint64(i)), chunk)
		}
	}
	return err
}

func getChunks(tx *bbolt.Tx, name []byte) (data []byte, err error) {
	if bucket := tx.Bucket(name); bucket != nil {
		_ = bucket.ForEach(func(_, chunk []byte) error {
			data = append(data, chunk...)
			return nil
		})
	}
	if data, err = unsealed(data); err != nil {
		return nil, fmt.Errorf("the %s: %w", name, err)
	}
	return data, nil
}

type record interface {
	Settings | checkpointRecord | head | Key
}

// putSealed stores a small record as one value.
func putSealed[R record](bucket *bbolt.Bucket, key []byte, value R) error {
	data, err := msgpack.Marshal(value)
	if err != nil {
		return err
	}
	return bucket.Put(key, sealed(data))
}

// decodeSealed copies, so the record outlives the transaction.
func decodeSealed[R record](value []byte) (r R, err error) {
	data, err := unsealed(value)
	if err == nil {
		err = msgpack.Unmarshal(data, &r)
	}
	return r, err
}

func putRecord[R record](tx *bbolt.Tx, name []byte, value R) error {
	data, err := msgpack.Marshal(value)
	if err != nil {
		return err
	}
	return putChunks(tx, name, data)
}

func getRecord[R record](tx *bbolt.Tx, name []byte, value *R) error {
	data, err := getChunks(tx, name)
	if err != nil {
		return err
	}
	return msgpack.Unmarshal(data, value)
}
