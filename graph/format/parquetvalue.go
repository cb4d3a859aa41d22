package format

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	metadata "github.com/parquet-go/parquet-go/format"
)

// spelling appends a Parquet value as a CSV file would have it.
type spelling func(text []byte, value parquet.Value) []byte

// unitsPerSecond is 0 unless the type is a date or a time that counts from 1970.
func unitsPerSecond(t parquet.Type) float64 {
	for word, units := range map[string]float64{"DATE": 1.0 / 86400, "MILLIS": 1e3, "MICROS": 1e6, "NANOS": 1e9} {
		if strings.Contains(strings.ToUpper(t.String()), word) {
			return units
		}
	}
	return 0
}

func decimalScale(t parquet.Type) (scale int, ok bool) {
	var precision int
	_, err := fmt.Sscanf(t.String(), "DECIMAL(%d,%d)", &precision, &scale)
	return scale, err == nil
}

// isHalfFloat reports whether a column is FLOAT16. The library's schema shows that as two plain bytes,
// whose hexadecimal could pass for a number.
func isHalfFloat(file *parquet.File, column int) bool {
	for _, element := range file.Metadata().Schema[1:] {
		if !element.Type.Valid {
			continue // a group
		}
		if column--; column < 0 {
			_, half := element.LogicalType.Value.(*metadata.Float16Type)
			return half
		}
	}
	return false
}

func appendHalfFloat(text []byte, value parquet.Value) []byte {
	return strconv.AppendFloat(text, halfFloat(binary.LittleEndian.Uint16(value.ByteArray())), 'f', -1, 64)
}

// halfFloat widens IEEE 754's 16-bit format.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

func isNumeric(t parquet.Type) bool {
	_, decimal := decimalScale(t)
	kind := t.Kind()
	return decimal || unitsPerSecond(t) == 0 && (kind == parquet.Int32 || kind == parquet.Int64 || kind == parquet.Float || kind == parquet.Double)
}

// spellingOf writes times as Unix seconds, and bytes that are no text in hexadecimal.
func spellingOf(t parquet.Type) spelling {
	kind, perSecond := t.Kind(), unitsPerSecond(t)
	scale, decimal := decimalScale(t)
	unsigned := strings.HasPrefix(t.String(), "INT(") && strings.HasSuffix(t.String(), "false)")
	return func(text []byte, value parquet.Value) []byte {
		switch {
		case decimal:
			return appendDecimal(text, value, scale)
		case perSecond > 0:
			return strconv.AppendFloat(text, float64(signed(value))/perSecond, 'f', -1, 64)
		case kind == parquet.Int96: // Spark's time: nanoseconds into a Julian day
			const julian1970 = 2440588
			words := value.Int96()
			seconds := (float64(words[2])-julian1970)*86400 + float64(uint64(words[1])<<32|uint64(words[0]))/1e9
			return strconv.AppendFloat(text, seconds, 'f', -1, 64)
		case unsigned && kind == parquet.Int32:
			return strconv.AppendUint(text, uint64(value.Uint32()), 10)
		case unsigned:
			return strconv.AppendUint(text, value.Uint64(), 10)
		case kind == parquet.Int32 || kind == parquet.Int64:
			return strconv.AppendInt(text, signed(value), 10)
		case kind == parquet.Float:
			return strconv.AppendFloat(text, float64(value.Float()), 'f', -1, 32)
		case kind == parquet.Double:
			return strconv.AppendFloat(text, value.Double(), 'f', -1, 64)
		case kind == parquet.Boolean:
			return strconv.AppendBool(text, value.Boolean())
		case kind == parquet.FixedLenByteArray || !utf8.Valid(value.ByteArray()): // such as a UUID
			return hex.AppendEncode(text, value.ByteArray())
		case bytes.ContainsAny(value.ByteArray(), "\r\n"):
			return append(text, oneLine(string(value.ByteArray()))...)
		}
		return append(text, value.ByteArray()...)
	}
}

// signed returns an integer of either width. A Value is valid only through the accessor of its own
// type: a dictionary fills just the low half of an INT32.
func signed(value parquet.Value) int64 {
	if value.Kind() == parquet.Int32 {
		return int64(value.Int32())
	}
	return value.Int64()
}

func appendDecimal(text []byte, value parquet.Value, scale int) []byte {
	digits := big.NewInt(signed(value))
	if kind := value.Kind(); kind != parquet.Int32 && kind != parquet.Int64 {
		raw := value.ByteArray() // big-endian, in two's complement
		if digits.SetBytes(raw); len(raw) > 0 && raw[0] >= 0x80 {
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), 8*uint(len(raw))))
		}
	}
	if text = digits.Append(text, 10); scale != 0 {
		text = strconv.AppendInt(append(text, 'e'), int64(-scale), 10)
	}
	return text
}
