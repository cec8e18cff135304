package budget

import (
	"cmp"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
)

// exposure is how many times cheaper a run must be to go in the same pass as its neighbour.
const exposure = 3

// Terms say what length costs.
type Terms struct {
	// Limit is the most length to keep.
	Limit float64
	// Floor is the least price of a pixel of length.
	Floor float64
	Ends  Ends
}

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

// knownFavour is how many times more an outline that the input states counts for.
const knownFavour = 50

// run is a stretch of segments, lo ≤ i < hi in the order of the index, that might go.
type run struct {
	lo, hi        int
	length, worth float64
	charged       float64 // its length, with the charge for the ends that its removal takes away or makes
}

// Prune removes from the appraised network what is worth less than its price, which is raised until
// the rest is within the limit. It returns what the limit forced out.
func Prune(net *network.Network, a *Appraisal, terms Terms) Piece {
	total := net.Length()
	keep, dropped := make([]bool, len(a.Pieces)), make([]bool, len(a.Pieces))
	var lost Piece
	Price(terms.Floor, terms.Limit, func(price float64) float64 {
		runs := a.candidates(net, keep, price, terms)
		clear(dropped)
		length := total
		lost = Piece{}
		for _, r := range runs {
			if r.worth > terms.Floor*r.charged && length <= terms.Limit {
				break
			}
			// Worths assume that the neighbours stay, so a run beside one that goes must be valued again.
			exposed, joint := 0.0, 0.0
			for i := r.lo; i < r.hi; i++ {
				for side, other := range a.creases[i].beside {
					if other >= 0 && (dropped[other] || (other >= r.lo && other < r.hi)) {
						exposed, joint = exposed+a.Pieces[i].Length, joint+a.jointWorth(i, side)
					}
				}
			}
			if exposed > 0.25*r.length {
				joint = max(joint, (exposure-1)*r.worth)
			}
			if r.worth += joint; exposed > 0 && r.worth > price*r.charged {
				continue
			}
			if length > terms.Limit {
				lost.Length, lost.Worth = lost.Length+r.charged, lost.Worth+r.worth
			}
			length -= r.length
			for i := r.lo; i < r.hi; i++ {
				dropped[i] = true
			}
		}
		return length - 1e-9*total
	})
	id := -1
	net.Remove(func(*network.Curve, int) bool { id++; return dropped[id] })
	return lost
}

// Kept returns the length of the appraised network that is worth a price.
func (a *Appraisal) Kept(net *network.Network, price float64, terms Terms) float64 {
	length := net.Length()
	for _, r := range a.candidates(net, make([]bool, len(a.Pieces)), max(price, terms.Floor), terms) {
		length -= r.length
	}
	return max(length, 0)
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

// candidates returns the runs that are not worth their price, the least worthy first.
func (a *Appraisal) candidates(net *network.Network, keep []bool, price float64, terms Terms) []run {
	var runs []run
	hi := 0
	for i, c := range net.Curves {
		lo := hi
		hi += len(c.Nodes) - 1
		if c.Kind == curvedoc.Frame || (c.Known && price == terms.Floor) {
			continue
		}
		favour, end := 1.0, terms.Ends.Of(c)
		if c.Known {
			favour, end = knownFavour, 10*end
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
				if atEnd && (a.free[i][side] || c.Closed()) {
					r.charged += end
				} else {
					r.charged -= end
				}
			}
			r.charged, r.worth = max(r.charged, r.length/4), favour*r.worth
			runs, from = append(runs, r), to
		}
	}
	slices.SortStableFunc(runs, func(p, q run) int { return cmp.Compare(p.worth/p.charged, q.worth/q.charged) })
	return runs
}

func (a *Appraisal) sum(lo, hi int) run {
	r := run{lo: lo, hi: hi}
	for _, p := range a.Pieces[lo:hi] {
		r.length, r.worth = r.length+p.Length, r.worth+p.Worth
	}
	r.charged = r.length
	return r
}
