// Package verify checks a saved result against its problem. It reads the result and walks the pairs
// with code of its own, and uses none of the solver's near lists or indexes.
package verify

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
)

// newestFormat is the latest format of results that Parse understands.
const newestFormat = 1

// Claim is the part of a result that can be checked.
type Claim struct {
	Format int    `json:"format"`
	Status string `json:"status"`

	Cost           *float64 `json:"cost"`
	OpeningCost    *float64 `json:"opening_cost"`
	ConnectionCost *float64 `json:"connection_cost"`
	LowerBound     *float64 `json:"lower_bound"`
	CertifiedBound *float64 `json:"certified_bound"`
	Gap            *float64 `json:"gap"`

	Open         []string  `json:"open"`
	Assignment   []*string `json:"assignment"`
	Prices       []float64 `json:"prices"`
	PricesSHA256 string    `json:"prices_sha256"`

	Input struct {
		SHA256 string   `json:"sha256"`
		Flags  []string `json:"flags"`
	} `json:"input"`
}

// Parse reads a result. Its error says why the data is not one.
func Parse(data []byte) (*Claim, error) {
	var c Claim
	if err := json.Unmarshal(data, &c); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
			return nil, fmt.Errorf("its field %q holds an unexpected %s", wrong.Field, wrong.Value)
		}
		return nil, fmt.Errorf("it is not a JSON object (%w)", err)
	}
	switch {
	case c.Format < 1:
		return nil, errors.New(`it has no field "format"`)
	case c.Format > newestFormat:
		return nil, fmt.Errorf("it has format %d, which needs a later release of ufl", c.Format)
	}
	return &c, nil
}

// Digest returns the SHA-256, in hex, of the prices as little-endian float64, or "" if there are none.
// It shows a change even where the changed prices prove the same bound.
func Digest(prices []float64) string {
	if len(prices) == 0 {
		return ""
	}
	data := make([]byte, 0, 8*len(prices))
	for _, v := range prices {
		if v == 0 {
			v = 0 // JSON tools do not all keep the sign of a zero
		}
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}
