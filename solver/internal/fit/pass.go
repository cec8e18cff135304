package fit

import (
	"errors"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/finish"
	"github.com/diffcurve/diffcurve/solver/internal/fit/seed"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// A pass is one turn of the paper's Algorithm 3 on one component: survey, propose, then improve.

// rmse returns the error that is not the input's noise, as the tolerance judges it.
func (c *component) rmse() float64 {
	rmse := c.target.RMSE(c.misfit)
	if c.face().Textured {
		return rmse
	}
	rmse, noise := max(rmse, c.model.Worst(stainShare)/stainTolerances), c.run.partition.Noise
	return math.Sqrt(max(rmse*rmse-noise*noise, 0))
}

// survey values the curves, and charts where more would help.
func (c *component) survey() error {
	survey := c.model.Survey()
	par.Do(func() {
		c.model.Gradient(nil, make([]field.Color, len(c.model.Colors)))
		c.chart = seed.NewChart(c.model, survey)
	}, func() { c.appraisal = budget.Appraise(c.model, survey, c.scale.stub) })
	return nil
}

// appraise values the curves, unless they have not changed since that was done.
func (c *component) appraise() error {
	if c.appraisal == nil {
		c.appraisal = budget.Appraise(c.model, c.model.Survey(), c.scale.stub)
	}
	return nil
}

func (c *component) terms() budget.Terms {
	return budget.Terms{Limit: c.limit, Floor: c.floor(), Ends: c.scale.ends}
}

// prune removes the appraised segments that are redundant or over the limit.
func (c *component) prune(limit float64) {
	terms := c.terms()
	terms.Limit = limit
	c.pruned = budget.Prune(c.net, c.appraisal, terms)
	c.appraisal = nil
	c.demoteFalseEdges()
}

// propose drops the curves that do not pay, and looks for new ones, up to a length.
func (c *component) propose(most float64) error {
	request := seed.Request{Scheme: seed.Local, Gain: math.Inf(1), Price: max(trialShare*c.price(), c.floor()/2)}
	if c.passes++; c.passes == 1 && c.run.Initial == nil {
		request.Scheme = seed.Global
	}
	if c.aim > 0 {
		// Predicted gains are hopeful, so ask for some more than is missing.
		request.Gain = 2 * c.misfit * max(1-math.Pow(c.aim/c.rmse(), 2), 0.05)
	}
	c.prune(c.limit)
	request.Length = min(max(growth*c.net.Length(), 2*c.net.Side()), most)
	c.proposal = c.sower.Propose(c.net, c.chart, request)
	return nil
}

// improve adds the proposed curves that there is length for, and optimizes all.
func (c *component) improve() error {
	c.sower.Sow(c.net, c.proposal)
	c.chart, c.proposal = nil, nil
	c.closeGaps()
	return c.settle(c.descent(c.run.effort.steps))
}

// shed gives back curves when the last pass went well beyond the tolerance.
func (c *component) shed() error {
	for try := 0; try < 3 && c.net.Length() > 0 && c.rmse() < 0.85*c.aim && c.run.Previous == nil && !c.run.late(); try++ {
		before := c.checkpoint
		if err := c.appraise(); err != nil {
			return err
		}
		spare := c.misfit * (math.Pow(c.aim/(c.rmse()+1e-9), 2) - 1)
		c.prune(c.net.Length() - c.appraisal.Dispensable(spare/3))
		if err := c.settle(c.descent(c.run.effort.steps)); err != nil {
			return err
		}
		if c.rmse() > 0.95*c.aim {
			c.net = before
			return c.descend(c.coloring(0))
		}
	}
	return nil
}

// conclude is the last pass, which adds nothing.
func (c *component) conclude() error {
	closing := c.run.effort.closing
	if c.net.Length() == 0 {
		closing = 1
	}
	for i := 0; i < closing && c.run.Optimize && !c.run.late(); i++ {
		if i < max(closing-1, 1) {
			if err := c.appraise(); err != nil {
				return err
			}
			c.prune(c.limit)
		}
		if i == 0 {
			c.closeGaps()
		}
		c.net.Contract(1)
		c.net.Resample(c.scale.sampling)
		c.net.Sharpen(c.scale.cornerDepth)
		if err := c.descend(c.bounded(c.run.effort.steps)); err != nil {
			return err
		}
	}
	return nil
}

// write turns the curves into Béziers, within the limit.
func (c *component) write() (err error) {
	for limit := c.limit; ; {
		if err := c.trim(limit); err != nil {
			return err
		}
		s := finish.Settings{Settings: c.bounded(c.run.effort.polish), Meshing: c.scale.meshing()}
		if c.run.late() {
			s.Settings = c.coloring(4)
		}
		c.drawing = nil
		drawing, err := finish.Draw(c.model, s)
		if err != nil {
			return err
		}
		// Half of the headroom is left for rounding.
		length := drawing.Model.Network.Length()
		if length <= c.limit*(1+headroom/2) {
			c.drawing = drawing
			return nil
		}
		limit = min(limit, c.net.Length()) * c.limit / length * (1 - headroom)
	}
}

// trim prunes until the curves are within a length.
func (c *component) trim(limit float64) error {
	for margin := 0.0; c.net.Length() > limit; margin = 2*margin + 0.002 {
		if margin > 3 {
			return errors.New("the curves cannot be trimmed to the budget")
		}
		if err := c.appraise(); err != nil {
			return err
		}
		c.prune(limit * max(1-margin, 0))
		if err := c.descend(c.coloring(3)); err != nil {
			return err
		}
	}
	return nil
}
