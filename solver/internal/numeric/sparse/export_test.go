package sparse

// StoredValues is the size of the factor, explicit zeros included.
func (c *Cholesky) StoredValues() int {
	n := len(c.trunk.values)
	for _, b := range c.branches {
		n += len(b.values)
	}
	return n
}
