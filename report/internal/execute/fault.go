package execute

import (
	"go/token"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report/internal/doc"
)

// withoutFolder shortens the positions in a message, so that the page is the same from wherever it is rendered.
func withoutFolder(message, dir string) string {
	if dir == "." {
		return message
	}
	return regexp.MustCompile(`(?m)(^|\s|\()`+regexp.QuoteMeta(dir+string(filepath.Separator))+`(\S[^:\n]*:\d)`).ReplaceAllString(message, "$1$2")
}

// checkClaims looks at hidden outputs too: a false claim fails whether or not it is shown.
// It returns the messages of the false ones.
func checkClaims(d *doc.Doc, pos token.Position, outputs []engine.Output) (messages []string) {
	for _, o := range outputs {
		if message, isFalse := o.FalseClaim(); isFalse {
			d.Errorf(pos, "false claim: %s", message)
			messages = append(messages, message)
		}
	}
	return messages
}

// logFailure leaves out the error that a cell's last false claim returns, since that has been said.
func logFailure(d *doc.Doc, failure *engine.Failure, falseClaims []string) {
	for i, problem := range failure.Problems {
		if n := len(falseClaims); n > 0 && strings.Contains(problem.Message, falseClaims[n-1]) {
			continue
		}
		var trace strings.Builder
		for _, frame := range failure.Trace {
			// One frame that only repeats the position says nothing.
			if i == len(failure.Problems)-1 && (len(failure.Trace) > 1 || frame.Pos.Line != problem.Pos.Line) {
				trace.WriteString("\n\tat " + frame.String())
			}
		}
		d.Errorf(d.WithColumn(problem.Pos), "%s%s", problem.Message, trace.String())
	}
}
