package fit

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
)

// optimize gives the components passes, in rounds, until each has stopped or the budget is spent. It
// leaves each with a share of the length, and returns why it stopped.
func (r *run) optimize() string {
	reason := StopConverged
	if r.Optimize {
		reason = r.rounds()
	} else if r.length() > spentShare*r.limit {
		reason = StopMaxComplexity
	}
	r.takeStock()
	r.share()
	r.each(r.components, (*component).conclude)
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
		errors := r.pass(r.effort.churn * (1 - 0.6*float64(exchanges)/float64(r.effort.exchanges)))
		spent := max(length, r.length()) >= spentShare*r.limit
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
	r.each(r.active(), (*component).survey)
	r.share()
	// One that has stopped takes part again if the price has risen beyond what its curves are worth.
	for _, c := range r.components {
		if c.stop != "" && c.limit < spentShare*c.net.Length() {
			c.stop = ""
			r.each([]*component{c}, (*component).survey)
		}
	}
	active, errors := r.active(), map[*component]float64{}
	for _, c := range active {
		errors[c] = c.misfit
	}
	most := r.limit*(1+churn) - min(r.length(), r.limit)
	r.each(active, func(c *component) error { return c.propose(2 * most) })
	r.setPrice(active, over)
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
	if gain := before - c.misfit; c.failed || !spent && gain <= breakthrough*before && (gain <= negligible || c.run.effort.hasty) {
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
	for _, c := range r.components {
		c.failed = false
	}
}

// floor returns the least price of curves that leave an error: a small share of that, for each unit of the budget.
func (r *run) floor(misfit float64) float64 {
	return max(floorShare*misfit/max(r.limit, r.side), 1e-12)
}

// share divides the budget. If the curves are over it, each component keeps what is worth the price that brings them within.
// What is left over goes to each by its length.
func (r *run) share() {
	total := r.length()
	for _, c := range r.components {
		c.limit = c.net.Length()
	}
	if total > r.limit && len(r.components) > 1 {
		r.each(r.components, (*component).appraise)
		budget.Price(r.floor(0), r.limit, func(price float64) float64 {
			total = 0
			for _, c := range r.components {
				if c.appraisal != nil {
					c.limit = c.appraisal.Kept(c.net, price, c.terms())
				}
				total += c.limit
			}
			return total
		})
	}
	weight := func(c *component) float64 { return c.net.Length() + 1 }
	sum := 0.0
	for _, c := range r.components {
		sum += weight(c)
	}
	for _, c := range r.components {
		c.limit = max(c.limit+(r.limit-total)*weight(c)/sum, 0)
	}
}

// setPrice moves the price towards the worth of what the budget forced out or, with length to spare, lowers it.
func (r *run) setPrice(active []*component, over bool) {
	var lost budget.Piece
	for _, c := range active {
		lost.Length += c.pruned.Length
		lost.Worth += c.pruned.Worth
	}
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
