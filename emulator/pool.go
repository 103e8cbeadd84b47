package emulator

// pool hands out numbers in rotation, so that one that was just freed is not
// reused while packets that carry it are still on their way.
type pool[T ~uint32] struct {
	first, last, next T
	used, spared      map[T]bool
}

func newPool[T ~uint32](first, last T) pool[T] {
	return pool[T]{first: first, last: last, next: first, used: map[T]bool{}, spared: map[T]bool{}}
}

func (p *pool[T]) take() (T, bool) {
	for range p.last - p.first + 1 {
		number := p.next
		p.next++
		if p.next > p.last {
			p.next = p.first
		}
		if !p.used[number] && !p.spared[number] {
			p.used[number] = true
			return number, true
		}
	}
	return 0, false
}

func (p *pool[T]) reserve(number T) {
	if number >= p.first && number <= p.last {
		p.used[number] = true
	}
}

// spare keeps take from handing out a number, which stays free for reserve.
func (p *pool[T]) spare(number T) { p.spared[number] = true }

func (p *pool[T]) free(number T) { delete(p.used, number) }
