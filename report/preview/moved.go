package preview

import (
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine"
)

var placeInText = regexp.MustCompile(`\S+:\d+`)

// moved is an execution whose failures point at where the same cells are after an edit to the prose.
func moved(execution *engine.Execution, from, to []engine.Cell) *engine.Execution {
	move := func(pos *token.Position) {
		for i, c := range slices.Backward(from) {
			lastLine := c.Line + strings.Count(c.Code, "\n")
			if c.File == pos.Filename && c.Line <= pos.Line && pos.Line <= lastLine && (pos.Column == 0 || c.Column <= pos.Column) {
				pos.Filename, pos.Line = to[i].File, pos.Line+to[i].Line-c.Line
				if pos.Column > 0 {
					pos.Column += to[i].Column - c.Column
				}
				return
			}
		}
	}
	copied := *execution
	copied.Results = slices.Clone(execution.Results)
	for i, result := range copied.Results {
		copied.Results[i].Uncachable = placeInText.ReplaceAllStringFunc(result.Uncachable, func(place string) string {
			colon := strings.LastIndexByte(place, ':')
			pos := token.Position{Filename: place[:colon]}
			pos.Line, _ = strconv.Atoi(place[colon+1:]) // it is digits
			move(&pos)
			return pos.String()
		})
		if result.Failure == nil {
			continue
		}
		failure := &engine.Failure{Name: result.Failure.Name, Problems: slices.Clone(result.Failure.Problems), Trace: slices.Clone(result.Failure.Trace)}
		for j := range failure.Problems {
			move(&failure.Problems[j].Pos)
		}
		for j := range failure.Trace {
			move(&failure.Trace[j].Pos)
		}
		copied.Results[i].Failure = failure
	}
	return &copied
}
