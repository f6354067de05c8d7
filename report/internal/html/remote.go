package html

import (
	"cmp"
	"go/token"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// isOffLimits reports whether an address is on the network, and the page is to load nothing from there.
func isOffLimits(d *doc.Doc, address string) bool {
	return !d.Online && doc.IsRemote(strings.TrimSpace(address))
}

func noticeRemote(d *doc.Doc, pos token.Position, address, instead string) {
	d.Noticef(pos, "%s is on the network, so %s; save a copy beside the document, or set embed-resources: false", address, instead)
}

func linkTo(address, words string) string {
	return `<a href="` + escape(address) + `">` + escape(cmp.Or(words, address)) + "</a>"
}

// remoteImage is a link to a picture, or only its words within another link.
func (w *writer) remoteImage(m *tree.Image, inLink bool) string {
	if inLink {
		noticeRemote(w.doc, w.doc.Where(m), m.Address, "the page has only its words")
		return escape(cmp.Or(m.Alt, m.Address))
	}
	noticeRemote(w.doc, w.doc.Where(m), m.Address, "the page has a link to it")
	if _, captioned := m.Parent().Parent().(*tree.Float); captioned {
		return linkTo(m.Address, "")
	}
	return linkTo(m.Address, m.Alt)
}

// remoteTag gives what stands for a tag that would load something from the network, or "" for any other.
func (f *filter) remoteTag(tag html.Token, pos token.Position) string {
	address := cmp.Or(valueOf(tag, "src"), map[string]string{"object": valueOf(tag, "data"), "link": valueOf(tag, "href")}[tag.Data])
	if !f.strict && !f.doc.Online && (tag.Data == "video" || tag.Data == "audio") {
		return f.onPlay(tag, pos)
	}
	if tag.Data == "source" && f.awaitsPlay && isOffLimits(f.doc, address) {
		return tag.String()
	}
	if f.strict || f.depth > 0 || !isOffLimits(f.doc, address) {
		return ""
	}
	if tag.Data == "iframe" {
		return onClick(tag, address)
	}
	// Its end tag is still to come.
	empty := "<" + tag.Data + " hidden>"
	if tag.Data == "script" || tag.Data == "link" {
		if tag.Data == "script" || !typeface.MatchString(address) {
			noticeRemote(f.doc, pos, address, "the page does without it")
		}
		return empty
	}
	noticeRemote(f.doc, pos, address, "the page has a link to it")
	link := linkTo(address, cmp.Or(valueOf(tag, "alt"), valueOf(tag, "title")))
	if tag.Data == "img" || tag.Data == "embed" {
		return link
	}
	return link + empty
}

// onClick gives a frame that holds only a link to its content. Following that loads it in place, with no script.
func onClick(frame html.Token, address string) string {
	const style = `<style>a{position:fixed;inset:0;display:grid;place-content:center;gap:.5em;padding:1em;background:#f3f3f1;color:#222;` +
		`font:1rem sans-serif;text-align:center;text-decoration:none;overflow-wrap:anywhere}b{font-size:2.5em}small{color:#555}</style>`
	if address = strings.TrimSpace(address); strings.HasPrefix(address, "//") {
		address = "https:" + address
	}
	button := style + `<a href="` + escape(address) + `"><b aria-hidden="true">▷</b>` + escape(valueOf(frame, "title")) + "<small>" + escape(address) + "</small></a>"
	frame.Attr = slices.DeleteFunc(frame.Attr, func(a html.Attribute) bool { return a.Key == "src" || a.Key == "srcdoc" })
	frame.Attr = append(frame.Attr, html.Attribute{Key: "srcdoc", Val: button})
	return frame.String()
}

var remoteSource = regexp.MustCompile(`(?i)<source\b[^>]*\bsrc=["']?(?:https?:)?//`)

// onPlay gives a player that loads nothing until the reader starts it.
func (f *filter) onPlay(player html.Token, pos token.Position) string {
	if poster := valueOf(player, "poster"); isOffLimits(f.doc, poster) {
		noticeRemote(f.doc, pos, poster, "the player does without it")
		player.Attr = slices.DeleteFunc(player.Attr, func(a html.Attribute) bool { return a.Key == "poster" })
	}
	address := valueOf(player, "src")
	if f.awaitsPlay = isOffLimits(f.doc, address) || address == "" && remoteSource.Match(f.doc.Bytes()); f.awaitsPlay {
		player.Attr = slices.DeleteFunc(player.Attr, func(a html.Attribute) bool { return a.Key == "autoplay" || a.Key == "preload" || a.Key == "controls" })
		player.Attr = append(player.Attr, html.Attribute{Key: "controls"}, html.Attribute{Key: "preload", Val: "none"})
	}
	for i, a := range player.Attr {
		if a.Key != "src" || !f.awaitsPlay {
			player.Attr[i].Val = f.rewriteValue(player.Data, a.Key, a.Val, pos)
		}
	}
	return player.String()
}

// remoteSheet links to a style sheet on the network, if the page may.
func remoteSheet(d *doc.Doc, address string, pos token.Position) template.HTML {
	if d.Online {
		return template.HTML(`<link rel="stylesheet" href="` + escape(address) + `">` + "\n")
	}
	if !typeface.MatchString(address) {
		noticeRemote(d, pos, address, "the page does without it")
	}
	return ""
}
