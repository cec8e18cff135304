package sparse

// Band is a symmetric positive definite matrix whose entries all lie near the diagonal.
type Band struct {
	width int
	// entries[i·width + k] is that in row i and column i − k.
	entries []float64
}

// NewBand returns a zero matrix of n rows. width counts the diagonal and those on one side of it.
func NewBand(n, width int) *Band { return &Band{width, make([]float64, n*width)} }

// Row returns the entries of row i, from the diagonal leftwards.
func (b *Band) Row(i int) []float64 { return b.entries[i*b.width:][:b.width] }

// Factor replaces the matrix by L of its LDLᵀ factors, with 1/D on the diagonal (Golub and Van Loan, section 4.3).
func (b *Band) Factor() {
	scaled := make([]float64, b.width) // the row of LD
	for i := range len(b.entries) / b.width {
		row := b.Row(i)
		reach := min(i, b.width-1)
		for reach > 0 && row[reach] == 0 {
			reach--
		}
		for k := reach; k > 0; k-- {
			above, sum := b.Row(i-k), row[k]
			for j := k + 1; j <= reach; j++ {
				sum -= scaled[j] * above[j-k]
			}
			scaled[k], row[k] = sum, sum*above[0]
			row[0] -= sum * row[k]
		}
		row[0] = 1 / row[0]
	}
}

// Solve replaces x by the factored matrix's inverse times x.
func (b *Band) Solve(x []float64) {
	for i := range x {
		row, sum := b.Row(i), x[i]
		for k := min(i, b.width-1); k > 0; k-- {
			sum -= row[k] * x[i-k]
		}
		x[i] = sum
	}
	for i := range x {
		x[i] *= b.entries[i*b.width]
	}
	for i := len(x) - 1; i > 0; i-- {
		row, known := b.Row(i), x[i]
		for k := 1; k <= min(i, b.width-1); k++ {
			x[i-k] -= row[k] * known
		}
	}
}
