package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/finish"
	"github.com/diffcurve/diffcurve/solver/internal/fit/seed"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// A pass is one turn of the paper's Algorithm 2 on one component: map the gains, propose, then improve.

const (
	// leastGrowth is the length that a pass may add however little there is, in sides of the component.
	leastGrowth = 2
	// trialFloor is the share of the least price that a new curve must promise.
	trialFloor = 0.5
	// A component whose RMSE is under shedBelow of its aim gives back curves, up to shedTries times, but
	// not to above shedUpTo. Each time it spends shedShare of the error to spare, since worths do not add up.
	shedBelow, shedUpTo, shedTries, shedShare = 0.85, 0.95, 3, 1.0 / 3
	// shortestCurve is the length, in pixels, below which a curve is contracted to a point.
	shortestCurve = 1
	// recolorSteps of descent settle the colours after an edit, and lateSteps those of the stops once time is up.
	recolorSteps, lateSteps = 3, 4
)

// rmse returns the error that is not the input's noise, as the tolerance judges it.
func (c *component) rmse() float64 {
	rmse := c.target.RMSE(c.misfit)
	if c.face().Textured {
		return rmse
	}
	rmse, noise := max(rmse, c.model.Worst(stainShare)/stainTolerances), c.run.partition.Noise
	return math.Sqrt(max(rmse*rmse-noise*noise, 0))
}

// mapGains predicts where more curves would help, and meanwhile values those there are.
func (c *component) mapGains() error {
	c.model.Restore()
	profile := c.model.Profile()
	par.Do(func() {
		c.model.SolveAdjoint()
		c.gains = seed.NewGainMap(c.model, profile)
	}, func() {
		if c.appraisal == nil {
			c.appraisal = budget.Appraise(c.model, profile, c.scale.stub)
		}
	})
	return nil
}

// appraised returns the curves' worths, which are kept while the curves do not change.
func (c *component) appraised() *budget.Appraisal {
	if c.appraisal == nil {
		c.appraisal = budget.Appraise(c.model, c.model.Profile(), c.scale.stub)
	}
	c.appraisal.Floor, c.appraisal.Ends = c.floor(), c.scale.ends
	return c.appraisal
}

// losesCurves reports whether any segments were chosen to go.
func (c *component) losesCurves() bool { return c.appraisal != nil && c.appraisal.Dropped() > 0 }

// prune removes the segments that were chosen to go.
func (c *component) prune() {
	c.appraisal.Apply()
	c.appraisal = nil
	c.demoteFalseEdges()
}

// propose drops the curves that do not pay, and looks for new ones, up to a length.
func (c *component) propose(most float64) error {
	if c.passes++; c.edgesStale {
		c.seeder.Edges, c.reserve = c.sorted(c.detect())
		c.edgesStale = false
	}
	request := seed.Request{First: c.passes == 1 && c.run.Initial == nil, Price: max(trialShare*c.price(), trialFloor*c.floor())}
	if c.run.spent {
		c.seeder.Edges, c.reserve = append(c.seeder.Edges, c.reserve...), nil
	}
	c.prune()
	request.Length = min(max(growth*c.net.Length(), leastGrowth*c.net.Side()), most)
	c.proposal = c.seeder.Propose(c.net, c.gains, request)
	return nil
}

// improve adds the proposed curves that there is length for, and optimizes all.
func (c *component) improve() error {
	c.seeder.Add(c.net, c.proposal)
	c.gains, c.proposal = nil, nil
	c.closeGaps()
	return c.settle(c.descent(c.run.effort.steps))
}

// shed gives back curves when the last pass went well beyond the tolerance.
func (c *component) shed() error {
	for try := 0; try < shedTries && c.net.Length() > 0 && c.rmse() < shedBelow*c.aim && c.run.Previous == nil && !c.run.late(); try++ {
		before := c.checkpoint
		spare := c.misfit * (math.Pow(c.aim/(c.rmse()+1e-9), 2) - 1)
		budget.Prune([]*budget.Appraisal{c.appraised()}, c.net.Length()-c.appraisal.Dispensable(shedShare*spare))
		c.prune()
		if err := c.settle(c.descent(c.run.effort.steps)); err != nil {
			return err
		}
		if c.rmse() > shedUpTo*c.aim {
			c.checkpoint = before
			return c.rollBack()
		}
	}
	return nil
}

// conclude is a last pass, which adds nothing. The first of them closes gaps.
func (c *component) conclude(first bool) error {
	if c.appraisal != nil {
		c.prune()
	}
	if first {
		c.closeGaps()
	}
	c.net.Contract(shortestCurve)
	c.net.Resample(c.scale.sampling)
	return c.descend(c.bounded(c.run.effort.steps))
}

// trim removes the segments that were chosen to go, and mends the colours.
func (c *component) trim() error {
	if !c.losesCurves() {
		return nil
	}
	c.prune()
	return c.descend(c.coloring(recolorSteps))
}

// write turns the curves into Béziers, unless it has since they last changed.
func (c *component) write() (err error) {
	if c.drawing != nil {
		return nil
	}
	c.model.Release() // it is seldom needed again
	drawing, err := finish.Draw(c.model, c.finishing())
	if err == nil {
		c.drawing, c.drawnMisfit = drawing, drawing.Model.E
		drawing.Model.Release()
	}
	return err
}

// finishing returns the settings for the descent on the Béziers.
func (c *component) finishing() finish.Settings {
	s := finish.Settings{Settings: c.bounded(c.run.effort.polish), Meshing: c.scale.meshing(), Sharpen: c.sharpener.Update}
	if c.run.late() {
		s.Settings = c.coloring(lateSteps)
	}
	return s
}
