package yamlfile

import (
	"encoding/json"
	"fmt"
	"regexp"
)

var jsonEscape = regexp.MustCompile(`\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}|\\.`)

// respellJSON rewrites the two escapes that JSON has and the YAML parser lacks:
// that of a slash, which json-c writes by default, and surrogate pairs.
func respellJSON(text []byte) []byte {
	if !json.Valid(text) {
		return text
	}
	return jsonEscape.ReplaceAllFunc(text, func(escape []byte) []byte {
		var character string
		if string(escape) != `\/` && len(escape) == 2 || json.Unmarshal(fmt.Appendf(nil, `"%s"`, escape), &character) != nil {
			return escape
		}
		return []byte(character)
	})
}
