//go:build !purego

package kernel

// Every processor that Go's arm64 port runs on has NEON, so nothing is detected.

func vectorBits() (BitOps, bool) { return BitOps{gather, scatter, commit, count, expand}, true }

func vectorPatches() (PatchOps, bool) { return PatchOps{pack, unpack}, true }

func vector(lane Lane) (Set, bool) {
	switch lane {
	case Lane8:
		return Set{push8, probe8, scan8, dependents8, vouch8, raise8, least8, fold8}, true
	case Lane16:
		return Set{push16, probe16, scan16, dependents16, vouch16, raise16, least16, fold16}, true
	case Lane32:
		return Set{push32, probe32, scan32, dependents32, vouch32, raise32, least32, fold32}, true
	}
	return Set{push64, probe64, scan64, dependents64, vouch64, raise64, least64, fold64}, true
}

// shuffle has, for each byte of a vector, the index of the byte that goes there.
type shuffle [16]uint8 //nolint:unused // see packers

// For each selection of a vector's eight pairs, packers moves them to the front and unpackers back to their places.
var packers, unpackers = shuffles() //nolint:unused // the assembly reads them

func shuffles() (packing, unpacking [256]shuffle) { //nolint:unused // see packers
	const keep = 0xff // out of range, so that TBX leaves the byte alone
	for selection := range packing {
		packed := uint8(0)
		for place := range uint8(len(shuffle{})) {
			unpacking[selection][place] = keep
			if selection>>(place/2)&1 != 0 {
				packing[selection][packed], unpacking[selection][place] = place, packed
				packed++
			}
		}
	}
	return packing, unpacking
}
