package evidence

import (
	"testing"
	"time"
)

func TestATimelineStaysBounded(t *testing.T) {
	var line timeline[time.Duration]
	for moment := range time.Duration(1000) {
		line.set(moment, moment)
	}
	if len(line) != maxChanges || line.at(990) != 990 || line.at(5) != 0 {
		t.Errorf("%d changes; at 990 it is %d, and at 5 it is %d", len(line), line.at(990), line.at(5))
	}
}
