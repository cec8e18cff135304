// Package enlarged judges a result as people do: drawn at four times the input's size, beside what the
// input was made from. RMSE alone does not see a smeared edge or a stain.
package enlarged

import (
	"math"
	"slices"
)

// Zoom is how many times the input's size both pictures are drawn at.
const Zoom = 4

const (
	// margin keeps a change of a whole number of levels from falling short by rounding.
	margin = 1e-6
	// crisp is the least change of a channel across three pixels that is an edge.
	crisp = 8.0/255 - margin
	// abrupt is the share of the change across seven pixels that an edge makes within three.
	abrupt = 0.7
	// stain is the least error of a channel that shows in a smooth area.
	stain = 3.5 / 255
)

// Score is how far a result is from its truth.
type Score struct {
	RMSE float64
	// Lost is the share of the truth's edges that the result lacks or has smeared, and False the other way round.
	Lost, False float64
	// Stains is the share of the truth's smooth area that is visibly off.
	Stains float64
}

// Compare scores a result against a truth of the same size.
func Compare(result, truth Picture) Score {
	wanted, drawn := newRelief(truth), newRelief(result)
	steepest := dilatedByDiamond(wanted.near, truth.W, Zoom)
	var smooth, stained float64
	for i, t := range truth.Pix {
		if steepest[i] >= crisp/2 {
			continue // something like an edge is within an input pixel
		}
		smooth++
		for k, v := range result.Pix[i] {
			if v-t[k] > stain || t[k]-v > stain {
				stained++
				break
			}
		}
	}
	return Score{RMSE(result, truth), wanted.unmatched(drawn), drawn.unmatched(wanted), stained / max(smooth, 1)}
}

// RMSE is over red, green and blue. The mean square is averaged over a black and a white backdrop.
func RMSE(a, b Picture) float64 {
	squares := 0.0
	for i, p := range a.Pix {
		q := b.Pix[i]
		for k := range 3 {
			black := float64(p[k] - q[k])
			white := black - float64(p[3]-q[3])
			squares += black*black + white*white
		}
	}
	return math.Sqrt(squares / float64(6*len(a.Pix)))
}

// relief holds the range of the most varied channel within one pixel, and within three, of each.
type relief struct {
	near, far []float32
	w         int
}

func newRelief(p Picture) relief {
	r := relief{make([]float32, len(p.Pix)), make([]float32, len(p.Pix)), p.W}
	high, negated, scratch := make([]float32, len(p.Pix)), make([]float32, len(p.Pix)), make([]float32, len(p.Pix))
	for k := range 4 {
		for i := range p.Pix {
			high[i], negated[i] = p.Pix[i][k], -p.Pix[i][k]
		}
		for step, ranges := range [2][]float32{r.near, r.far} { // radii of 1 and of 1 + 2
			dilateBySquare(high, scratch, p.W, step+1)
			dilateBySquare(negated, scratch, p.W, step+1)
			for i := range ranges {
				if span := high[i] + negated[i]; span > ranges[i] {
					ranges[i] = span
				}
			}
		}
	}
	return r
}

// unmatched returns the share of r's edges that have none of half their height within three pixels in other.
func (r relief) unmatched(other relief) float64 {
	var edges, missing float64
	nearby := slices.Clone(other.near)
	dilateBySquare(nearby, make([]float32, len(nearby)), r.w, 3)
	for i, found := range nearby {
		if height := r.near[i]; height >= crisp && height >= abrupt*r.far[i] {
			if edges++; found < height/2 {
				missing++
			}
		}
	}
	return missing / max(edges, 1)
}
