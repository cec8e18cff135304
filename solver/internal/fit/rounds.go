package fit

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
)

// optimize gives the components passes, in rounds, until each has stopped or the budget is spent. It
// returns why it stopped.
func (r *run) optimize() string {
	reason := StopConverged
	if r.Optimize {
		reason = r.rounds()
	} else if r.length() > spentShare*r.limit {
		reason = StopMaxComplexity
	}
	for i := 0; i < r.effort.closing && r.Optimize && !r.late(); i++ {
		r.takeStock()
		if i < max(r.effort.closing-1, 1) {
			r.choose()
		}
		r.share()
		left := slices.DeleteFunc(slices.Clone(r.components), func(c *component) bool {
			// One with no curves of its own has only its rim's colours to settle. One that is
			// within the tolerance, and keeps all its curves, gains nothing before its Béziers' descent.
			// One that still has the previous frame's Béziers would flicker if they were laid out anew.
			done := c.stop == StopTolerance && !c.isRamp() || r.follows && c.drawing != nil
			return i > 0 && c.net.Length() == 0 || done && !c.losesCurves()
		})
		r.each(left, func(c *component) error { return c.conclude(i == 0) })
	}
	r.each(r.components, (*component).undoSetback)
	r.report("curves", 0.85)
	if r.shortened && reason != StopTimeLimit {
		return StopMaxComplexity
	}
	return reason
}

// rounds runs a pass on every component that has not stopped. Between the phases of a pass, joint
// steps set the one price of length, which spends the budget where it buys most.
func (r *run) rounds() string {
	for exchanges := 0; ; {
		r.takeStock()
		length, before := r.length(), r.misfit()
		r.each(r.active(), func(c *component) error {
			if c.aim > 0 && c.rmse() <= c.aim && length <= r.limit {
				c.stop = StopTolerance
				if c.isRamp() {
					return nil
				}
				return c.shed()
			}
			return nil
		})
		switch {
		case r.late():
			return StopTimeLimit
		case len(r.active()) > 0 && exchanges >= r.effort.exchanges:
			return StopMaxComplexity
		case len(r.active()) == 0:
			return StopConverged
		}
		r.round++
		errors := r.pass(r.effort.churn * (1 - cooling*float64(exchanges)/float64(r.effort.exchanges)))
		spent := r.spent || r.length() >= spentShare*r.limit
		if spent && before-r.misfit() <= breakthrough*before {
			exchanges++
		}
		for c, was := range errors {
			c.judge(was, spent)
		}
		r.report("optimize", 0.1+0.7*r.advance(exchanges))
	}
}

// pass runs one round, which may go over the budget by a share. It returns the error that each component in it had before.
func (r *run) pass(churn float64) map[*component]float64 {
	over := r.length() > 1.01*r.limit
	r.each(r.active(), (*component).mapGains)
	lost := r.choose()
	// One that has stopped takes part again if the price has risen beyond what its curves are worth.
	for _, c := range r.components {
		if c.stop != "" && over && c.losesCurves() {
			c.stop = ""
			r.each([]*component{c}, (*component).mapGains)
		}
	}
	active, errors := r.active(), map[*component]float64{}
	for _, c := range active {
		errors[c] = c.misfit
	}
	most := r.limit*(1+churn) - min(r.length(), r.limit)
	r.each(active, func(c *component) error { return c.propose(2 * most) })
	r.setPrice(lost, over)
	r.ration(active, r.limit*(1+churn)-r.length())
	r.each(active, (*component).improve)
	return errors
}

// judge stops a component whose passes no longer lower its error. While the budget is spent they only exchange curves.
func (c *component) judge(before float64, spent bool) {
	negligible := leastProgress * before
	if c.run.Tolerance == 0 {
		negligible /= 5
	}
	switch gain := before - c.misfit; {
	case !c.failed && gain > breakthrough*before:
		c.stalls = 0 // the earlier passes only had bad luck
	case c.failed || !spent && (gain <= negligible || c.run.effort.hasty):
		c.stalls++
	}
	if c.stalls >= c.run.effort.stalls || c.passes >= maxPasses {
		c.stop = StopConverged
	}
}

func (r *run) active() []*component {
	return slices.DeleteFunc(slices.Clone(r.components), func(c *component) bool { return c.stop != "" })
}

// takeStock notes what the components need to know of each other, and lets those whose last step failed try again.
func (r *run) takeStock() {
	r.spare = r.length() < spareShare*r.limit
	r.spent = r.length() >= spentShare*r.limit
	for _, c := range r.components {
		c.failed = false
	}
}

// floor returns the least price of curves that leave an error: a small share of that, for each unit of the budget.
func (r *run) floor(misfit float64) float64 {
	return max(floorShare*misfit/max(r.limit, r.side), 1e-12)
}

// choose decides which curves go, at one price for all components, and returns what the budget forced out.
func (r *run) choose() budget.Piece {
	r.each(r.components, func(c *component) error { c.appraised(); return nil })
	var appraisals []*budget.Appraisal
	limit := r.limit
	for _, c := range r.components {
		if c.appraisal != nil {
			appraisals = append(appraisals, c.appraisal)
		} else {
			limit -= c.net.Length()
		}
	}
	if appraisals == nil {
		return budget.Piece{}
	}
	return budget.Prune(appraisals, max(limit, 0))
}

// share divides the budget in proportion to the length that each component keeps.
func (r *run) share() {
	total := 1e-9
	for _, c := range r.components {
		if c.limit = c.net.Length(); c.appraisal != nil {
			c.limit -= c.appraisal.Dropped()
		}
		total += c.limit
	}
	for _, c := range r.components {
		c.limit *= r.limit / total
	}
}

// setPrice moves the price towards the worth of what the budget forced out or, with length to spare, lowers it.
func (r *run) setPrice(lost budget.Piece, over bool) {
	if over {
		r.price = math.Sqrt(max(r.price, r.floor(r.misfit())) * lost.Worth / max(lost.Length, 1))
	} else {
		r.price = min(r.price, r.misfit()/max(r.limit, 1))
	}
}

// ration shares a length between the components' proposals, by what each offers at one price.
func (r *run) ration(active []*component, length float64) {
	active = slices.DeleteFunc(slices.Clone(active), func(c *component) bool { return c.proposal == nil })
	offers, total := make([]float64, len(active)), 0.0
	offer := func(price float64) float64 {
		total = 0
		for i, c := range active {
			offers[i] = c.proposal.Offer(price)
			total += offers[i]
		}
		return total
	}
	// Proposals overlap, so the offers only set each one's share. The best is taken even if it alone is too long.
	for price := budget.Price(1e-12, max(length, 0), offer); total == 0 && price > 1e-12; {
		price /= 2
		offer(price)
	}
	for i, c := range active {
		c.proposal.Length = min(c.proposal.Length, length*offers[i]/(total+1e-9))
	}
}
