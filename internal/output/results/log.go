package results

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"unicode"
)

const (
	logMark     = "# pceplab ran:"
	logSuffix   = ".log"
	maxFileName = 255 // bytes
)

// Log is the output of the outside program that is a speaker. It begins with LogHeading.
// Whatever the speaker's name, the file lies in the results folder, and no other speaker has the same one.
func Log(speaker string) File {
	var escaped strings.Builder
	for i, r := range speaker {
		if r == '/' || r == '%' || unicode.IsControl(r) || r == '.' && i == 0 {
			fmt.Fprintf(&escaped, "%%%02X", r)
		} else {
			escaped.WriteRune(r)
		}
	}
	name := escaped.String()
	if len(name)+len(logSuffix) > maxFileName {
		// No escape begins with %-, so no shorter name can end like this.
		digest := fmt.Sprintf("%%-%.16x", sha256.Sum256([]byte(speaker)))
		name = strings.ToValidUTF8(name[:maxFileName-len(logSuffix)-len(digest)], "") + digest
	}
	return File{name + logSuffix, logMark}
}

// LogHeading returns the line that precedes the output of each run of a speaker's program.
func LogHeading(speaker, program string) string { return logStart(Log(speaker).Name) + " " + program }

func logStart(fileName string) string { return logMark + " (" + fileName + ")" }
