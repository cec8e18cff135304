package budget

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
)

const (
	// A run with more than exposedShare of its length beside another that goes must be exposure times cheaper to go too.
	exposure, exposedShare = 3, 0.25
	// An outline that the input states counts for knownFavour times its worth, and its ends for knownEnds times
	// their charge, so that it goes last and in one piece.
	knownFavour, knownEnds = 50, 10
	// leastCharged is the share of a run's length that its removal is credited with, however many ends that makes.
	leastCharged = 0.25
)

// Ends are the lengths whose price each end of a curve is charged. Without the charge the best use of
// length is a dashed line or a dot, which diffuse almost as far as a whole curve, and look like blemishes.
type Ends struct{ Boundary, Interior float64 }

// Of returns the charge for c's kind.
func (e Ends) Of(c *network.Curve) float64 {
	if c.Kind == curvedoc.Interior {
		return e.Interior
	}
	return e.Boundary
}

// run is a stretch of segments, lo ≤ i < hi in the order of the index, that might go.
type run struct {
	of            *Appraisal
	lo, hi        int
	length, worth float64
	tips          [2]bool // whether its first and last segments are a curve's free ends
	charged       float64 // its length, with the charge for the ends that its removal takes away or makes
}

// Prune chooses, in all the appraised networks, what is worth less than its price. That is one price,
// which is raised until the rest is within the limit, but no less than each one's Floor. It returns what
// the limit forced out. Apply then removes it.
func Prune(appraisals []*Appraisal, limit float64) (lost Piece) {
	total, floor := 0.0, math.Inf(1)
	for _, a := range appraisals {
		total += a.net.Length()
		floor = min(floor, a.Floor)
	}
	Price(floor, limit, func(price float64) float64 {
		var runs []run
		for _, a := range appraisals {
			runs = a.appendCandidates(runs, max(price, a.Floor))
			clear(a.dropped)
		}
		slices.SortStableFunc(runs, func(p, q run) int { return cmp.Compare(p.worth/p.charged, q.worth/q.charged) })
		length := total
		lost = Piece{}
		for _, r := range runs {
			if r.worth > r.of.Floor*r.charged && length <= limit {
				continue
			}
			if exposed := r.revalue(); exposed && r.worth > max(price, r.of.Floor)*r.charged {
				continue
			}
			if r.worth > r.of.Floor*r.charged {
				r.shorten(length - limit)
			}
			if length > limit {
				lost.Length += r.charged
				lost.Worth += r.worth
			}
			length -= r.length
			for i := r.lo; i < r.hi; i++ {
				r.of.dropped[i] = true
			}
		}
		return length - 1e-9*total
	})
	return lost
}

// shorten leaves of a run only as much as makes up an excess, at the tip that is worth less. Without
// that, a curve that the budget all but pays for would go whole.
func (r *run) shorten(excess float64) {
	pieces, best := r.of.Pieces[r.lo:r.hi], *r
	for side, isTip := range r.tips {
		var part Piece
		count := 0
		for ; isTip && count < len(pieces) && part.Length < excess; count++ {
			p := pieces[[2]int{count, len(pieces) - 1 - count}[side]]
			part.Length += p.Length
			part.Worth += p.Worth
		}
		if count > 0 && part.Length < r.length/2 && part.Worth < best.worth {
			best = r.of.sum([2]int{r.lo, r.hi - count}[side], [2]int{r.lo + count, r.hi}[side])
		}
	}
	share := best.length / r.length
	r.lo, r.hi = best.lo, best.hi
	r.length *= share
	r.charged *= share
	r.worth *= share
}

// revalue raises a run's worth if a neighbour of it goes too, and reports whether one does. Worths
// assume that the neighbours stay.
func (r *run) revalue() bool {
	a, exposed := r.of, 0.0
	for i := r.lo; i < r.hi; i++ {
		for _, other := range a.creases[i].beside {
			if other >= 0 && (a.dropped[other] || (other >= r.lo && other < r.hi)) {
				exposed += a.Pieces[i].Length
			}
		}
	}
	if exposed > exposedShare*r.length {
		r.worth *= exposure
	}
	return exposed > 0
}

// Dropped returns the length that Prune chose.
func (a *Appraisal) Dropped() (length float64) {
	for i, dropped := range a.dropped {
		if dropped {
			length += a.Pieces[i].Length
		}
	}
	return length
}

// Apply removes what Prune chose from the network.
func (a *Appraisal) Apply() {
	id := -1
	a.net.Remove(func(*network.Curve, int) bool { id++; return a.dropped[id] })
}

// Dispensable returns the length of the least worthy segments that together are worth no more than spare.
func (a *Appraisal) Dispensable(spare float64) (length float64) {
	pieces := slices.DeleteFunc(slices.Clone(a.Pieces), func(p Piece) bool { return p.Length == 0 })
	slices.SortFunc(pieces, func(p, q Piece) int { return cmp.Compare(p.Worth/p.Length, q.Worth/q.Length) })
	for _, p := range pieces {
		if spare -= p.Worth; spare < 0 {
			break
		}
		length += p.Length
	}
	return length
}

// appendCandidates appends the runs that are not worth a price.
func (a *Appraisal) appendCandidates(runs []run, price float64) []run {
	keep, hi := make([]bool, len(a.Pieces)), 0
	for i, c := range a.net.Curves {
		lo := hi
		hi += len(c.Nodes) - 1
		if c.Kind == curvedoc.Frame || (c.Known && price == a.Floor) {
			continue
		}
		favour, end := 1.0, a.Ends.Of(c)
		if c.Known {
			favour, end = knownFavour, knownEnds*end
		}
		Choose(keep[lo:hi], a.Pieces[lo:hi], price/favour, price/favour*end, a.free[i])
		if whole := a.sum(lo, hi); c.Closed() && favour*whole.worth < price*(whole.length+end) && !slices.Contains(keep[lo:hi], false) {
			clear(keep[lo:hi])
		}
		for from := lo; from < hi; from++ {
			to := from
			for to < hi && !keep[to] {
				to++
			}
			if to == from {
				continue
			}
			r := a.sum(from, to)
			for side, atEnd := range [2]bool{from == lo, to == hi} {
				if r.tips[side] = atEnd && a.free[i][side]; atEnd && (a.free[i][side] || c.Closed()) {
					r.charged += end
				} else {
					r.charged -= end
				}
			}
			r.charged, r.worth = max(r.charged, leastCharged*r.length), favour*r.worth
			runs, from = append(runs, r), to
		}
	}
	return runs
}

func (a *Appraisal) sum(lo, hi int) run {
	r := run{of: a, lo: lo, hi: hi}
	for _, p := range a.Pieces[lo:hi] {
		r.length, r.worth = r.length+p.Length, r.worth+p.Worth
	}
	r.charged = r.length
	return r
}
