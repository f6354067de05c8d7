package templates

import _ "embed"

var (
	//go:embed explore.css
	exploreStyle string
	//go:embed explore.js
	exploreScript string
)

// Explorer is the style and the script that a page needs once, before its first sliders.
func Explorer() string {
	return "<style>\n" + exploreStyle + "</style>\n<script>\n" + exploreScript + "</script>\n"
}
