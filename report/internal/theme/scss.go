package theme

import (
	"regexp"
	"strings"
)

// rule is one selector of a style sheet, with its nesting undone.
type rule struct {
	selector     string
	declarations []declaration
	// within is set inside @media, @mixin or their like, where it may not hold.
	within bool
}

type declaration struct{ property, value string }

// sheet reads as much of SCSS as says what a class looks like: variables, nesting and &.
type sheet struct {
	rest      string
	variables map[string]string
	rules     []*rule
}

// Limits on a sheet, whose nesting multiplies its selectors, and whose variables may double at each use.
const (
	maxRules = 10_000
	maxDepth = 16
	maxValue = 1 << 10
)

var (
	// token is a string, an address, a comment, an interpolation, or else a sign or a run without any.
	token    = regexp.MustCompile(`^(?s:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|url\([^)]*\)|/\*.*?\*/|//[^\n]*|#\{[^{}]*\}|[^"'/#{};u]+|.)`)
	variable = regexp.MustCompile(`#\{\$[\w-]+\}|\$[\w-]+`)
)

// next gives the text up to the next brace or semicolon, and that sign, which is "" at the end.
func (s *sheet) next() (text, sign string) {
	var before strings.Builder
	for s.rest != "" && sign == "" {
		t := token.FindString(s.rest)
		switch s.rest = s.rest[len(t):]; {
		case t == "{", t == "}", t == ";":
			sign = t
		case !strings.HasPrefix(t, "//") && !strings.HasPrefix(t, "/*"):
			before.WriteString(t)
		}
	}
	return strings.TrimSpace(before.String()), sign
}

// block reads up to the brace that ends some rules, and reports whether the sheet is within the limits.
func (s *sheet) block(open []*rule, within bool, depth int) bool {
	for depth <= maxDepth && len(s.rules) <= maxRules {
		text, sign := s.next()
		if sign != "{" {
			if s.declare(text, open); sign != ";" {
				return true
			}
			continue
		}
		conditional := within || strings.HasPrefix(text, "@")
		if !s.block(s.nest(open, text, conditional), conditional, depth+1) {
			break
		}
	}
	return false
}

func (s *sheet) declare(text string, open []*rule) {
	name, value, _ := strings.Cut(text, ":")
	name, value = strings.TrimSpace(name), variable.ReplaceAllStringFunc(value, func(typed string) string {
		if known, ok := s.variables[strings.Trim(typed, "#{}")]; ok && len(known) < maxValue {
			return known
		}
		return typed
	})
	value, isDefault := strings.CutSuffix(strings.TrimSpace(value), "!default")
	if _, known := s.variables[name]; strings.HasPrefix(name, "$") && (!isDefault || !known) {
		s.variables[name] = strings.TrimSpace(value)
	}
	for _, r := range open {
		r.declarations = append(r.declarations, declaration{name, value})
	}
}

// nest opens a rule for each pair of an outer selector and an inner one.
func (s *sheet) nest(outer []*rule, selectors string, within bool) (inner []*rule) {
	if outer == nil {
		outer = []*rule{{}}
	}
	if strings.HasPrefix(selectors, "@") {
		selectors = "&"
	}
	for _, parent := range outer {
		for _, own := range splitSelectors(selectors) {
			if !strings.Contains(own, "&") {
				own = "& " + own
			}
			if len(inner) <= maxRules && len(parent.selector)+len(own) < maxValue {
				inner = append(inner, &rule{selector: strings.TrimSpace(strings.ReplaceAll(own, "&", parent.selector)), within: within})
			}
		}
	}
	s.rules = append(s.rules, inner...)
	return inner
}

// splitSelectors cuts at the commas that are outside brackets.
func splitSelectors(list string) (selectors []string) {
	depth, start := 0, 0
	for i, c := range list + "," {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case c == ',' && depth <= 0:
			selectors, start = append(selectors, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return selectors
}
