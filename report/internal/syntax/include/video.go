package include

import (
	"cmp"
	"go/token"
	"html"
	"net/url"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	videoTitle = regexp.MustCompile(`\btitle\s*=\s*"([^"]+)"`)
	videoStart = regexp.MustCompile(`\bstart\s*=\s*"?(\d+)`)
)

// video puts a local file in the page, and one on the network in a frame above a link to it. Paper has only the link.
func (s *shortcodes) video(typed string, pos token.Position) ast.Node {
	address, title, start := firstGroup(argument, typed), "Video", firstGroup(videoStart, typed)
	if own := firstGroup(videoTitle, typed); own != "" {
		title += ": " + own
	}
	markup := func(text string) ast.Node {
		return &tree.Raw{Format: string(tree.HTML), Markup: text, Place: pos, Inline: true}
	}
	link := tree.With(ast.NewLink(), &tree.Literal{Value: title})
	link.Destination = []byte(address)
	if s.matter.Format != tree.HTML {
		s.doc.Noticef(pos, "on paper this video is a link")
		return link
	}
	if doc.IsRemote(address) {
		frame := `<iframe class="video" src="` + html.EscapeString(player(address, start)) + `" title="` + html.EscapeString(title) + `" allowfullscreen></iframe>`
		return tree.NewGroup(markup(frame), link)
	}
	if info, err := os.Stat(s.doc.Locate(address, pos)); err != nil || !info.Mode().IsRegular() || info.Size() > doc.MaxFile {
		s.doc.Noticef(pos, "there is no such video of at most %d MiB, so this is a link; check the name", doc.MaxFile>>20)
		return link
	}
	return markup(`<video controls src="` + html.EscapeString(address) + `"></video>`)
}

func firstGroup(pattern *regexp.Regexp, text string) string {
	if m := pattern.FindStringSubmatch(text); m != nil {
		return m[1]
	}
	return ""
}

// player is the address at which YouTube and Vimeo let a frame show a video, from some second on.
func player(address, start string) string {
	u, err := url.Parse(address)
	if err != nil {
		return address
	}
	query := u.Query()
	switch host := strings.TrimPrefix(strings.TrimPrefix(u.Host, "www."), "m."); {
	case host == "vimeo.com" && strings.Count(u.Path, "/") == 1:
		return "https://player.vimeo.com/video" + u.Path
	case host != "youtube.com" && host != "youtu.be":
		return address
	}
	name := cmp.Or(query.Get("v"), path.Base(u.Path))
	if start = cmp.Or(start, strings.TrimSuffix(query.Get("t"), "s")); start != "" {
		query.Set("start", start)
	}
	query.Del("v")
	query.Del("t")
	return (&url.URL{Scheme: "https", Host: "www.youtube.com", Path: "/embed/" + name, RawQuery: query.Encode()}).String()
}
