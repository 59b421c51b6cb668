package arrowfile

// picker gives a Column the values of a dictionary that its rows use, each once.
type picker struct {
	places []int32 // by index in the dictionary: the place in the column plus one, or 0
	picked []int32
}

// start begins a block, with a dictionary of this many values.
func (p *picker) start(values int) {
	for _, index := range p.picked {
		p.places[index] = 0
	}
	if p.picked = p.picked[:0]; values > cap(p.places) {
		p.places = make([]int32, values)
	}
	p.places = p.places[:values]
}

// pick adds a row for each index. add must give the column the text at an index.
func (p *picker) pick(c *Column, indexes []int32, add func(index int)) {
	c.placeTexts()
	start := len(c.Places)
	c.Places = append(c.Places, indexes...)
	places := c.Places[start:]
	for row, index := range places {
		if p.places[index] == 0 {
			add(int(index))
			p.places[index], p.picked = int32(len(c.spans)), append(p.picked, index)
		}
		places[row] = p.places[index] - 1
	}
	c.placed = len(c.spans)
}

// placeTexts adds a row to Places for each text that has come without one.
func (c *Column) placeTexts() {
	for ; c.placed < len(c.spans); c.placed++ {
		c.Places = append(c.Places, int32(c.placed))
	}
}
