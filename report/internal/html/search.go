package html

import (
	"encoding/json"
	"slices"
	"strings"

	nethtml "golang.org/x/net/html"
)

// passage is one section of a page, for the search.
type passage struct {
	Address string `json:"address"`
	Chapter string `json:"chapter"`
	Heading string `json:"heading"`
	Text    string `json:"text"`
}

var (
	unread = strings.Fields("script style svg template")
	inLine = strings.Fields("a b cite code em i span strong sub sup")
	voids  = strings.Fields("area br col embed hr img input source track wbr")
)

// Passages gives a chapter's entries of the search index, as JSON with a comma after each.
// It reads the page itself, so the index has nothing that the page does not.
func (d *Draft) Passages(page string) []byte {
	address, chapter := Address("index.html", page), strings.TrimSpace(d.Number+" "+d.PlainTitle)
	var entries []byte
	var heading, text strings.Builder
	into, fragment := &text, ""
	flush := func() {
		squeeze := func(b *strings.Builder) string { return strings.Join(strings.Fields(b.String()), " ") }
		entry, _ := json.Marshal(passage{address + fragment, chapter, squeeze(&heading), squeeze(&text)}) // strings cannot fail
		entries = append(append(entries, entry...), ",\n"...)
		heading.Reset()
		text.Reset()
	}
	skipped, depth := "", 0
	tokens := nethtml.NewTokenizer(strings.NewReader(string(d.Abstract + d.Body)))
	for tokens.Next() != nethtml.ErrorToken {
		t := tokens.Token()
		opens, closes := t.Type == nethtml.StartTagToken, t.Type == nethtml.EndTagToken
		isHeading := len(t.Data) == 2 && t.Data[0] == 'h' && '2' <= t.Data[1] && t.Data[1] <= '6'
		switch {
		case depth > 0:
			if opens && t.Data == skipped {
				depth++
			} else if closes && t.Data == skipped {
				depth--
			}
		case t.Type == nethtml.TextToken:
			into.WriteString(t.Data)
		case opens && !slices.Contains(voids, t.Data) && isUnread(t):
			skipped, depth = t.Data, 1
		case opens && isHeading && valueOf(t, "id") != "":
			flush()
			into, fragment = &heading, "#"+valueOf(t, "id")
		case closes && isHeading:
			into = &text
		case !slices.Contains(inLine, t.Data) && (!strings.HasPrefix(t.Data, "m") || t.Data == "mtd"):
			into.WriteByte(' ')
		}
	}
	flush()
	return entries
}

func isUnread(t nethtml.Token) bool {
	return slices.Contains(unread, t.Data) || slices.ContainsFunc(t.Attr, func(a nethtml.Attribute) bool {
		return a.Key == "hidden" || a.Key == "download" || a.Key == "class" && (a.Val == "panels" || a.Val == "note" || a.Val == "hidden")
	})
}

func valueOf(t nethtml.Token, key string) string {
	for _, a := range t.Attr {
		if a.Key == key {
			return a.Val
		}
	}
	return ""
}
