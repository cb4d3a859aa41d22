package kernel

import (
	"math"
	"unsafe"
)

// Lane is the width of one distance in bits. The widest is a float64, and the others are integers.
type Lane int

// The lane widths.
const (
	Lane8  Lane = 8
	Lane16 Lane = 16
	Lane32 Lane = 32
	Lane64 Lane = 64
)

// infinity32 leaves the top bit free, because AVX2 has no saturating 32-bit sum.
const infinity32 = math.MaxInt32

// Number is the type of a lane.
type Number interface {
	uint8 | uint16 | uint32 | float64
}

// Lanes returns the memory of a row as its lanes. Infinity is Lane.Limit there.
func Lanes[T Number](row *Row) []T {
	var lane T
	return unsafe.Slice((*T)(unsafe.Pointer(row)), RowBytes/unsafe.Sizeof(lane))
}

// Units returns a weight times a scale. It is whole if the scale has as many zeros as the weight has decimals.
func Units(weight, scale float64) float64 {
	if whole := math.Round(weight * scale); whole/scale == weight {
		return whole
	}
	return weight * scale
}

// Count returns the number of lanes in a row.
func (l Lane) Count() int { return RowBytes * 8 / int(l) }

// Limit returns the value that stands for infinity.
func (l Lane) Limit() float64 {
	switch l {
	case Lane8:
		return math.MaxUint8
	case Lane16:
		return math.MaxUint16
	case Lane32:
		return infinity32
	}
	return math.Inf(1)
}

// Encode repeats a value that the lane can hold over 64 bits.
func (l Lane) Encode(value float64) uint64 {
	switch l {
	case Lane8:
		return uint64(value) * 0x0101010101010101
	case Lane16:
		return uint64(value) * 0x0001000100010001
	case Lane32:
		return uint64(value) * 0x0000000100000001
	}
	return math.Float64bits(value)
}

// Decode undoes Encode.
func (l Lane) Decode(word uint64) float64 {
	if l == Lane64 {
		return math.Float64frombits(word)
	}
	return float64(word & (1<<l - 1))
}

// Infinite returns a row that reaches nothing.
func (l Lane) Infinite() Row {
	var row Row
	for i := range row {
		row[i] = l.Encode(l.Limit())
	}
	return row
}

// Fill sets all rows to one value.
func Fill(rows []Row, value *Row) {
	// So many rows take 8 KiB, and stay in the nearest cache. That size is the reason, and not a benchmark.
	const block = 64
	for i := range rows[:min(block, len(rows))] {
		rows[i] = *value
	}
	for i := block; i < len(rows); i += block {
		copy(rows[i:], rows[:block])
	}
}

// Transpose makes out[i] the entries in lane i of the picked rows, of which there are at most Count.
// The lanes that are left over are infinite.
func (l Lane) Transpose(rows []Row, picked []uint32, out []Row) {
	if len(picked) < l.Count() {
		Fill(out, new(l.Infinite()))
	}
	switch l {
	case Lane8:
		transpose[uint8](rows, picked, out)
	case Lane16:
		transpose[uint16](rows, picked, out)
	case Lane32:
		transpose[uint32](rows, picked, out)
	default:
		transpose[float64](rows, picked, out)
	}
}

func transpose[T Number](rows []Row, picked []uint32, out []Row) {
	for at, row := range picked {
		for i, d := range Lanes[T](&rows[row])[:len(out)] {
			Lanes[T](&out[i])[at] = d
		}
	}
}

// Get returns lane i of a row, with +Inf for infinity.
func (l Lane) Get(row *Row, i int) float64 {
	var value float64
	switch l {
	case Lane8:
		value = float64(Lanes[uint8](row)[i])
	case Lane16:
		value = float64(Lanes[uint16](row)[i])
	case Lane32:
		value = float64(Lanes[uint32](row)[i])
	default:
		return Lanes[float64](row)[i]
	}
	if value == l.Limit() {
		return math.Inf(1)
	}
	return value
}

// Set stores a value that the lane can hold, or +Inf, in lane i of a row.
func (l Lane) Set(row *Row, i int, value float64) {
	value = min(value, l.Limit())
	switch l {
	case Lane8:
		Lanes[uint8](row)[i] = uint8(value)
	case Lane16:
		Lanes[uint16](row)[i] = uint16(value)
	case Lane32:
		Lanes[uint32](row)[i] = uint32(value)
	default:
		Lanes[float64](row)[i] = value
	}
}

// Mask returns the mask of lane i alone.
func (l Lane) Mask(i int) Mask {
	var mask Mask
	size := int(l) / 8
	mask[i*size/64] = (1<<size - 1) << (i * size % 64)
	return mask
}

// Squares returns the sum of the squares of the finite lanes.
func (l Lane) Squares(row *Row) float64 {
	switch l {
	case Lane8:
		return float64(squares[uint8, uint64](row, math.MaxUint8))
	case Lane16:
		return float64(squares[uint16, uint64](row, math.MaxUint16))
	case Lane32:
		return squares[uint32, float64](row, infinity32)
	}
	return squares[float64, float64](row, math.Inf(1))
}

func squares[T Number, Sum uint64 | float64](row *Row, infinity T) Sum {
	var sum Sum
	for _, d := range Lanes[T](row) {
		if d != infinity {
			sum += Sum(d) * Sum(d)
		}
	}
	return sum
}

// Widen spreads a row over two of the next wider lane. Either may be the row itself.
func (l Lane) Widen(row, low, high *Row) {
	switch l {
	case Lane8:
		widen[uint8, uint16](*row, low, high, math.MaxUint8, math.MaxUint16)
	case Lane16:
		widen[uint16, uint32](*row, low, high, math.MaxUint16, infinity32)
	default:
		widen[uint32, float64](*row, low, high, infinity32, math.Inf(1))
	}
}

func widen[Narrow, Wide Number](row Row, low, high *Row, narrowInfinity Narrow, wideInfinity Wide) {
	from := Lanes[Narrow](&row)
	for _, half := range [2]*Row{low, high} {
		to := Lanes[Wide](half)
		for i, d := range from[:len(to)] {
			if d == narrowInfinity {
				to[i] = wideInfinity
			} else {
				to[i] = Wide(d)
			}
		}
		from = from[len(to):]
	}
}

// Widen spreads a mask as Lane.Widen spreads a row.
func (m Mask) Widen() (low, high Mask) {
	var halves [2]Mask
	for half, word := range m {
		for bit := range 64 {
			halves[half][bit/32] |= (word >> bit & 1) * 3 << (2 * bit % 64)
		}
	}
	return halves[0], halves[1]
}
