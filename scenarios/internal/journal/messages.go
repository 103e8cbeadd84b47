package journal

import (
	"context"
	"slices"
	"sort"
	"time"

	"github.com/pceplab/pceplab/internal/observe"
)

// keptBytes is how much of the latest messages stays in memory, at least.
const keptBytes = 8 << 20

// Mark is a moment in the one order of events and messages. The zero value is the start.
type Mark struct {
	Events   Position
	Messages int // how many came before; 0 stands for those before the last of the events
}

// Message is a PCEP message with its time.
type Message struct {
	observe.Message
	T     time.Duration
	After Mark // the moment that follows it
}

func (m Message) size() int {
	const overhead = 160
	return len(m.Data) + overhead
}

type messageLog struct {
	list  []Message // only ever appended to or replaced, so readers may keep a part
	bytes int
	count int // with those that are no longer kept
}

// AddMessage stamps a message with the time and records it.
func (j *Journal) AddMessage(seen observe.Message) {
	j.mu.Lock()
	defer j.mu.Unlock()
	log := &j.messages
	if log.bytes > 2*keptBytes {
		for log.bytes > keptBytes {
			log.bytes -= log.list[0].size()
			log.list = log.list[1:]
		}
		log.list = slices.Clone(log.list)
	}
	log.count++
	m := Message{Message: seen, T: j.Now(), After: Mark{j.end, log.count}}
	log.list, log.bytes = append(log.list, m), log.bytes+m.size()
	j.wake()
}

// MessagesSince returns the messages after a moment that are still in memory. The caller must not change them.
func (j *Journal) MessagesSince(from Mark) []Message {
	j.mu.Lock()
	defer j.mu.Unlock()
	list := j.messages.list
	first := sort.Search(len(list), func(i int) bool {
		return list[i].After.Events >= from.Events && list[i].After.Messages > from.Messages
	})
	return slices.Clip(list[first:])
}

// WatchMessages is Watch for messages.
func (j *Journal) WatchMessages(ctx context.Context, from Mark, deadline time.Duration, visit func(Message) bool) (found bool, err error) {
	err = j.follow(ctx, deadline, func() (done bool) {
		for _, m := range j.MessagesSince(from) {
			if m.T > deadline {
				return true
			}
			from = m.After
			if found = visit(m); found {
				return true
			}
		}
		return false
	})
	return found, err
}
