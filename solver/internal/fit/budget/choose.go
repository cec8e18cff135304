// Package budget decides which curves are worth their length: it values every segment by the error
// that it saves, and removes the redundant ones and those that the length budget cannot pay for.
package budget

const (
	// leavingShare caps the cost of leaving a junction, as a share of the curve's price, so that a high enough price removes any curve.
	leavingShare = 0.25
	// A price is bracketed by steps of bracketFactor, and then found by bisections, to under 1%.
	bracketFactor, bisections = 4, 9
)

// Piece is a segment of a curve with what it is worth.
type Piece struct{ Length, Worth float64 }

// Choose marks the pieces of one curve to keep, so that worth − price·length − breakage·(ends made)
// is greatest. An end of the curve that is free already costs as much to keep as a new one; any
// other end costs that much to leave, since an outline through it is then broken.
func Choose(keep []bool, pieces []Piece, price, breakage float64, free [2]bool) {
	// Viterbi over two states. Bit 0 of from is the best state before "dropped", bit 1 before "kept".
	from := make([]uint8, len(pieces))
	leaving := 0.0
	for _, p := range pieces {
		leaving = min(leaving+leavingShare*price*p.Length, breakage)
	}
	dropped, kept := -leaving, 0.0
	if free[0] {
		dropped, kept = 0, -breakage
	}
	for i, p := range pieces {
		wasDropped := dropped
		if kept-breakage > dropped {
			dropped, from[i] = kept-breakage, 1
		}
		if wasDropped-breakage > kept {
			kept = wasDropped - breakage
		} else {
			from[i] |= 2
		}
		kept += p.Worth - price*p.Length
	}
	if free[1] {
		kept -= breakage
	} else {
		dropped -= leaving
	}
	state := kept >= dropped
	for i := len(pieces) - 1; i >= 0; i-- {
		keep[i] = state
		state = (state && from[i]&2 != 0) || (!state && from[i]&1 != 0)
	}
}

// Price returns about the lowest price, at least floor, at which length(price) is within limit, and
// calls length with it last. length must fall to zero as the price rises.
func Price(floor, limit float64, length func(price float64) float64) float64 {
	if length(floor) <= limit {
		return floor
	}
	low, high := floor, max(floor, 1e-12)*bracketFactor
	for ; length(high) > limit && high < 1e30; high *= bracketFactor {
		low = high
	}
	for range bisections {
		if middle := (low + high) / 2; length(middle) > limit {
			low = middle
		} else {
			high = middle
		}
	}
	length(high)
	return high
}
