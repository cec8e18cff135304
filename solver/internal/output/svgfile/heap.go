package svgfile

// offer is a possible merge. It is out of date once either cluster has changed.
type offer struct {
	rank     float32 // what it adds to the cost
	cost     float32 // of the union
	a, b     int32
	versions int32 // the sum of the two clusters'
}

// offerHeap is a binary heap, cheapest first. container/heap would allocate for each offer.
type offerHeap []offer

func (h *offerHeap) push(o offer) {
	*h = append(*h, o)
	h.raise(len(*h)-1, o)
}

func (h offerHeap) raise(i int, o offer) {
	for ; i > 0 && h[(i-1)/2].rank > o.rank; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = o
}

func (h *offerHeap) pop() offer {
	s, last := *h, len(*h)-1
	cheapest, hole := s[0], 0
	for child := 1; child < last; hole, child = child, 2*child+1 {
		if s[child+1].rank < s[child].rank {
			child++
		}
		s[hole] = s[child]
	}
	s.raise(hole, s[last])
	*h = s[:last]
	return cheapest
}
