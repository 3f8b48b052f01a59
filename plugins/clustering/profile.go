package clustering

import "math"

// profile holds the constants that the algorithms branch on, under Lee-Shin's names.
type profile struct {
	k2 float64 // a range of blocks with C* < k2 F* is discarded
	k3 float64 // an interval's reward is at least k3 times its F*
	k4 float64 // Algorithm 2 gets the segments with C* > k4 F*

	eps1 float64 // rerouting counts as a saving below T_j = T0_j - eps1 C_j

	// blockWidth is delta': a block's keys lie within a factor of 1 + delta'. Zero stands for a width that
	// float64 cannot resolve, so that each distinct key is a block, with an empty one before it.
	blockWidth float64
	halfLength int // L: an interval has at most 2L blocks
}

// The profiles' names.
const (
	paper     = "paper"
	practical = "practical"
)

func profileNamed(name string) profile {
	if name == practical {
		return profile{k2: 1.2, k3: 0.9, k4: 0.8, eps1: 0.01, blockWidth: 0.01, halfLength: 12}
	}
	return profile{k2: 1.3024, k3: 1.3023, k4: 1.3022, eps1: 1e-12, halfLength: 2e8} // delta' is 7e-32
}

// Constants that the profiles share.
const (
	k6       = 1.302 // a weird client has C*_j <= k6 F*_j
	armShare = 0.998 // a remote arm is this much of z_c(j)
	armAngle = 5e-4  // alpha, in radians
)

// definedAt reports whether Algorithms 2 and 3 are defined for gamma.
func definedAt(gamma float64) bool { return 1.6 < gamma && gamma < 2 }

// theta returns the share of its key that C_j must have for client j to be normal.
func theta(gamma float64) float64 {
	if gamma >= k6+1 {
		return 0
	}
	return (k6 + 1 - gamma) / (2*k6 + 2 - gamma)
}

// blockIndex returns the block of a key, which is the rank-th least distinct one of those above 0.
func (p profile) blockIndex(key, leastKey float64, rank int) int {
	if p.blockWidth == 0 {
		return 2*rank + 1
	}
	return 1 + int((math.Log(key)-math.Log(leastKey))/math.Log1p(p.blockWidth))
}
