package geom

// Between returns the part of the cubic from t0 to t1.
func (c Cubic) Between(t0, t1 float64) Cubic {
	a, b, third := c.At(t0), c.At(t1), (t1-t0)/3
	return Cubic{a, a.Add(c.Velocity(t0).Mul(third)), b.Sub(c.Velocity(t1).Mul(third)), b}
}
