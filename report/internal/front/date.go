package front

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// dateStyles are Quarto's names for formats.
var dateStyles = map[string]string{"iso": "YYYY-MM-DD", "full": "dddd, MMMM D, YYYY", "long": "MMMM D, YYYY", "medium": "MMM D, YYYY", "short": "M/D/YY"}

var (
	datePart    = regexp.MustCompile(`\[[^\]]*\]|YYYY|YY|M{1,4}|Do|DD?|dddd?|HH?|hh?|mm|ss|[Aa]|z`)
	dateLayouts = map[string]string{
		"YYYY": "2006", "YY": "06", "MMMM": "January", "MMM": "Jan", "MM": "01", "M": "1", "DD": "02", "D": "2", "dddd": "Monday", "ddd": "Mon",
		"HH": "15", "H": "15", "hh": "03", "h": "3", "mm": "04", "ss": "05", "A": "PM", "a": "pm", "z": "MST",
	}
)

// dateOf works out today and last-modified, and applies date-format. A date that is not in ISO's form stays as typed, since 1/6 has two readings.
func (m *Matter) dateOf(typed string) string {
	format := m.Value("date-format").Text
	when, err := time.Parse(time.DateOnly, typed)
	switch {
	case typed == "today" || typed == "now" || typed == "last-modified":
		when = time.Now()
		if info, err := os.Stat(m.path); err == nil && typed == "last-modified" {
			when = info.ModTime()
		}
		if seconds, err := strconv.ParseInt(os.Getenv("SOURCE_DATE_EPOCH"), 10, 64); err == nil {
			when = time.Unix(seconds, 0).UTC()
		}
	case err != nil || format == "":
		return typed
	}
	if style, named := dateStyles[format]; named {
		format = style
	}
	if hasWords := strings.Contains(format, "MMM") || strings.Contains(format, "ddd"); format == "" || hasWords && !strings.HasPrefix(m.Language, "en") {
		format = dateStyles["iso"]
	}
	return datePart.ReplaceAllStringFunc(format, func(part string) string {
		if part == "Do" {
			return ordinal(when.Day())
		}
		if part[0] == '[' {
			return part[1 : len(part)-1]
		}
		return when.Format(dateLayouts[part])
	})
}

func ordinal(day int) string {
	if last := day % 10; 1 <= last && last <= 3 && day/10 != 1 {
		return fmt.Sprint(day, []string{"st", "nd", "rd"}[last-1])
	}
	return fmt.Sprint(day, "th")
}
