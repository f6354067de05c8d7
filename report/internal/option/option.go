// Package option reads the YAML of front matter and cell options, and keeps the place of every value.
package option

import (
	"errors"
	"fmt"
	"go/token"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
	yamltoken "github.com/goccy/go-yaml/token"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Limits on one block of YAML.
const (
	maxLength = 64 << 10
	maxDepth  = 32
)

// Kind is the type of a value.
type Kind int

// The kinds of value.
const (
	Null Kind = iota
	String
	Bool
	Int
	Float
	List
	Map
)

// Value is a YAML value. Its methods record a fault if it is not of the kind that they want.
type Value struct {
	Kind Kind
	// Text is a scalar as it was typed, without any quotes.
	Text string
	// Items are the elements of a list, or the values of a map.
	Items  []Value
	Origin source.Origin
	// Key and KeyPos belong to a map's value, and to the items of a list that is one.
	Key    string
	KeyPos token.Position

	log *source.Log
}

// Parse reads a map. After a fault it returns an empty one.
func Parse(lines []source.Line, log *source.Log) (Value, bool) {
	faults := log.Count()
	v := reader{lines: lines, log: log}.read()
	if v.Kind != Map && v.Kind != Null {
		v.Errorf("expected options as lines of name: value, with a space after the colon")
	}
	if log.Count() > faults {
		return Value{log: log}, false
	}
	return v, true
}

// ParseValue reads any value that is not part of a file.
func ParseValue(text string) (Value, error) {
	var log source.Log
	v := reader{lines: source.Lines(text, source.Generated(token.Position{})), log: &log}.read()
	return v, log.Err()
}

// Between double quotes YAML would take the \r of "$\rho$" for a carriage
// return. So a lone backslash in maths hides as this character during parsing.
const backslash = "\ue000"

var (
	formula      = regexp.MustCompile(`\$[^$\s][^$]*\$`)
	onlyTabs     = regexp.MustCompile(`(?m)^ *\t[ \t]*$`)
	hideEscapes  = strings.NewReplacer(`\\`, `\\`, `\"`, `\"`, `\`, backslash)
	nestingSigns = regexp.MustCompile(`([\[{]\s*|[-?] +){` + strconv.Itoa(maxDepth) + `}`)
)

type reader struct {
	lines   []source.Line
	log     *source.Log
	anchors *anchors
}

func (r reader) read() (v Value) {
	v.log = r.log
	r.anchors = &anchors{values: map[string]Value{}}
	text := onlyTabs.ReplaceAllString(source.Join(r.lines), "")
	if strings.TrimSpace(text) == "" {
		return v
	}
	start := r.lines[0].Origin.Position
	if len(text) > maxLength || nestingSigns.MatchString(text) {
		r.log.Errorf(start, "the YAML is past the limit of %d bytes or %d levels; move data into a file", maxLength, maxDepth)
		return v
	}
	file, err := parser.ParseBytes([]byte(formula.ReplaceAllStringFunc(text, hideEscapes.Replace)), 0)
	if yamlErr, ok := errors.AsType[yaml.Error](err); ok {
		message, _, _ := strings.Cut(yamlErr.GetMessage(), " at [") // a position within the block would mislead
		advice := "put text with a colon or other punctuation in quotes, and indent with spaces"
		if strings.Contains(message, "already defined") {
			advice = "keep one"
		}
		r.log.Errorf(r.origin(yamlErr.GetToken()).Position, "bad YAML: %s; %s", message, advice)
		return v
	}
	if err != nil {
		r.log.Errorf(start, "bad YAML: %v", err)
		return v
	}
	if len(file.Docs) == 0 || file.Docs[0].Body == nil {
		return v
	}
	return r.value(file.Docs[0].Body)
}

func (r reader) origin(t *yamltoken.Token) source.Origin {
	if t == nil {
		return r.lines[0].Origin
	}
	line := r.lines[max(0, min(t.Position.Line, len(r.lines))-1)]
	column := 1 // in characters, as the library counts
	for offset := range line.Text {
		if column >= t.Position.Column {
			line.Origin.Column += offset
			return line.Origin
		}
		column++
	}
	line.Origin.Column += len(line.Text)
	return line.Origin
}

func (r reader) value(node ast.Node) Value {
	t := node.GetToken()
	v := Value{Text: t.Value, Origin: r.origin(t), log: r.log}
	switch node := node.(type) {
	case *ast.NullNode, *ast.CommentGroupNode:
		v.Text = ""
	case *ast.BoolNode:
		v.Kind = Bool
	case *ast.IntegerNode:
		v.Kind = Int
	case *ast.FloatNode:
		v.Kind = Float
	case *ast.StringNode:
		v.Kind = String
		if t.Type == yamltoken.DoubleQuoteType || t.Type == yamltoken.SingleQuoteType {
			v.Origin.Column++
		} else if x, err := strconv.ParseFloat(v.Text, 64); err == nil && !math.IsNaN(x) && !math.IsInf(x, 0) {
			v.Kind = Float // 1e-3, which YAML 1.1 takes for text
		}
	case *ast.LiteralNode:
		v.Kind, v.Text = String, node.Value.Value
		if t.Position.Line < len(r.lines) {
			first := r.lines[t.Position.Line]
			v.Origin = first.Origin
			v.Origin.Column += len(first.Text) - len(strings.TrimLeft(first.Text, " "))
			v.Origin.Indent = v.Origin.Column - 1
		}
	case *ast.SequenceNode:
		v.Kind, v.Text = List, ""
		for _, item := range node.Values {
			v.Items = append(v.Items, r.value(item))
		}
	case *ast.MappingNode:
		v.Kind, v.Text = Map, ""
		for _, pair := range node.Values {
			item := r.value(pair.Value)
			item.Key, item.KeyPos = pair.Key.GetToken().Value, r.origin(pair.Key.GetToken()).Position
			v.Items = append(v.Items, item)
		}
		v.Items = withMerged(v.Items)
	case *ast.AnchorNode:
		if _, isEmpty := node.Value.(*ast.NullNode); isEmpty || node.Value == nil {
			v.Errorf("this anchor marks nothing; put text that starts with & in quotes")
			break
		}
		v = r.value(node.Value)
		r.anchors.values[node.Name.GetToken().Value] = v
	case *ast.AliasNode:
		v = r.anchors.follow(node.Value.GetToken().Value, v)
	default:
		v.Errorf("YAML's tags and infinities are not supported; put text that starts with %q in quotes", t.Value)
	}
	v.Text = strings.ReplaceAll(v.Text, backslash, `\`)
	return v
}

// Errorf records a fault at the value.
func (v Value) Errorf(format string, args ...any) { v.log.Errorf(v.Origin.Position, format, args...) }

// Want records that the value should be something else.
func (v Value) Want(what string) {
	found := map[Kind]string{Null: "empty", List: "a list", Map: "a map"}[v.Kind]
	if found == "" {
		found = fmt.Sprintf("%q", v.Text)
	}
	v.Errorf("%s is %s; make it %s", v.Key, found, what)
}

// Bool reads true or false.
func (v Value) Bool() bool { return v.Choice() == "true" }

// Choice reads "true", "false" or one of the other words.
func (v Value) Choice(others ...string) string {
	word := strings.ToLower(v.Text)
	words := append([]string{"true", "false"}, others...)
	if !slices.Contains(words, word) {
		v.Want(strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1])
	}
	return word
}

// Number reads a number above zero and at most limit.
func (v Value) Number(limit int) float64 {
	x, err := strconv.ParseFloat(v.Text, 64)
	if inRange := 0 < x && x <= float64(limit); err != nil || !inRange {
		v.Want(fmt.Sprintf("a number above 0 and at most %d", limit))
		return 0
	}
	return x
}

// Count reads a whole number from 1 to limit.
func (v Value) Count(limit int) int {
	n, err := strconv.Atoi(v.Text)
	if err != nil || n < 1 || n > limit {
		v.Want(fmt.Sprintf("a whole number from 1 to %d", limit))
		return 1
	}
	return n
}

// Scalar reads anything but a list or a map, as text.
func (v Value) Scalar() string {
	if v.Kind == List || v.Kind == Map {
		v.Want("text, in quotes if it has a colon or starts with a bracket")
	}
	return v.Text
}

// Lines reads text with its place.
func (v Value) Lines() []source.Line { return source.Lines(v.Scalar(), v.Origin) }

// List reads a list, or one value as a list of one.
func (v Value) List() []Value {
	switch v.Kind {
	case Null:
		return nil
	case List:
		items := slices.Clone(v.Items)
		for i := range items {
			items[i].Key, items[i].KeyPos = v.Key, v.KeyPos
		}
		return items
	}
	return []Value{v}
}

// Fields reads the values of a map.
func (v Value) Fields() []Value {
	if v.Kind != Map && v.Kind != Null {
		v.Want("a map of name: value")
		return nil
	}
	return v.Items
}

// Field is the value of one key of a map. It is null if there is no such key, or no map.
func (v Value) Field(key string) Value {
	for _, field := range v.Items {
		if v.Kind == Map && field.Key == key {
			return field
		}
	}
	return Value{log: v.log}
}

// Readers has a function for each known key of a map.
type Readers map[string]func(Value)

// Read passes each value of a map to its reader. Any other key is a fault.
func (v Value) Read(readers Readers) {
	for _, field := range v.Fields() {
		if read, ok := readers[field.Key]; ok {
			read(field)
			continue
		}
		known := slices.Sorted(maps.Keys(readers))
		v.log.Errorf(field.KeyPos, "unknown option %s; %s", field.Key, source.Suggest(field.Key, known, "the options are "+strings.Join(known, ", ")))
	}
}
