package option

import (
	"regexp"
	"strconv"
	"strings"
)

var plainText = regexp.MustCompile(`^\pL[\pL\pN_./ -]*[\pL\pN]$|^\pL$`)

// Write gives the fields of a map as lines of YAML, with no comments.
func Write(fields []Value) string {
	var out strings.Builder
	var write func(fields []Value, indent string)
	write = func(fields []Value, indent string) {
		for _, v := range fields {
			out.WriteString(indent + quoted(v.Key) + ":")
			if v.Kind == Map && len(v.Items) > 0 {
				out.WriteString("\n")
				write(v.Items, indent+"  ")
			} else {
				out.WriteString(strings.TrimRight(" "+flow(v), " ") + "\n")
			}
		}
	}
	write(fields, "")
	return out.String()
}

func flow(v Value) string {
	items := make([]string, len(v.Items))
	for i, item := range v.Items {
		if items[i] = flow(item); item.Kind == Null {
			items[i] = "null"
		}
		if v.Kind == Map {
			items[i] = quoted(item.Key) + ": " + items[i]
		}
	}
	switch v.Kind {
	case List:
		return "[" + strings.Join(items, ", ") + "]"
	case Map:
		return "{" + strings.Join(items, ", ") + "}"
	case String:
		return quoted(v.Text)
	}
	return v.Text
}

// quoted leaves text bare only if it could be read as nothing else.
func quoted(text string) string {
	switch word := strings.ToLower(text); {
	case plainText.MatchString(text) && word != "true" && word != "false" && word != "null":
		return text
	case !strings.ContainsAny(text, "\n\r\t"):
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	// A dollar is spelt out, since between two the reader would take \n for TeX.
	return strings.ReplaceAll(strconv.Quote(text), "$", `\x24`)
}
