package input

// The limits on input, which docs/input.md states. Each is checked before the memory is allocated.
const (
	maxRows      = 100_000_000 // clients, or sites
	maxDimension = 65_536
	maxPairs     = 1 << 30  // of a cost table: 8 GiB in float64
	maxLineBytes = 64 << 20 // a row of a wide table with millions of sites
	maxFileBytes = 16 << 30 // of a file that is read, not mapped, and of what one unpacks to
	maxNesting   = 64       // of JSON values and Parquet groups

	// maxNodes limits formats whose few bytes define a full square table: graphs and distance formulas.
	maxNodes = 16_384

	// Compressed data may unpack to freeUnpackedBytes, or else to maxUnpackRatio times its size. Real
	// tables stay below a ratio of 100, while deflate's limit, which bombs reach, is 1,032.
	freeUnpackedBytes = 64 << 20
	maxUnpackRatio    = 250

	// Distances are filtered in float32, so costs, and the squares of coordinates summed over all
	// dimensions, must stay well below its largest value of 3e38.
	maxMagnitude  = 1e30
	maxCoordinate = 1e15
)

// unpackLimit returns the most bytes that compressed data of the given size may unpack to.
func unpackLimit(packed int) int64 {
	return min(maxFileBytes, max(freeUnpackedBytes, int64(packed)*maxUnpackRatio))
}
