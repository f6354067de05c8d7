package tex

import (
	"slices"
	"strings"
)

// diagramArrows spells each of amscd's arrows as cells of a table. #1 and #2 are its labels.
var diagramArrows = map[string]string{
	">": `&\xrightarrow[#2]{\mkern16mu{#1}\mkern16mu}&`,
	"<": `&\xleftarrow[#2]{\mkern16mu{#1}\mkern16mu}&`,
	"=": `&\xlongequal{\mkern32mu}&`,
	"V": `\mathllap{\scriptstyle#1\,}\Big\downarrow\mathrlap{\scriptstyle\,#2}&&`,
	"A": `\mathllap{\scriptstyle#1\,}\Big\uparrow\mathrlap{\scriptstyle\,#2}&&`,
	"|": `\Big\Vert&&`, `\vert`: `\Big\Vert&&`,
	".": `&&`,
}

// diagram rewrites the arrows of the CD environment that has just begun.
func (p *parser) diagram(begin token) {
	var body []token
	for depth := 0; ; {
		t := p.take()
		if t.isEnd() || t.text == `\end` && depth == 0 {
			p.unread(t)
			break
		}
		switch t.text {
		case `\begin`:
			depth++
		case `\end`:
			depth--
		case "@":
			kind := p.takeSolid()
			spelled, ok := diagramArrows[kind.text]
			if !ok {
				p.stop(t, "@%s is not an arrow; use @>>>, @<<<, @VVV, @AAA, @=, @| or @.", kind.text)
				return
			}
			labels := map[string][]token{}
			if strings.Contains(spelled, "#") {
				labels["1"], labels["2"] = p.delimited(t, []token{kind}), p.delimited(t, []token{kind})
			}
			pieces := placed(tokenize(spelled), begin.offset)
			for i, piece := range slices.Backward(pieces) {
				if piece.text == "#" {
					pieces = slices.Replace(pieces, i, i+2, labels[pieces[i+1].text]...)
				}
			}
			body = append(body, pieces...)
			continue
		}
		body = append(body, t)
	}
	p.push(body)
}
