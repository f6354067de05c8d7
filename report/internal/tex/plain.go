package tex

// Plain TeX's commands for what LaTeX has environments for. MathJax takes them, and amsmath does not, so they are respelled as a package's are.
func init() {
	for command, name := range map[string]string{`\matrix`: "matrix", `\pmatrix`: "pmatrix", `\cases`: "cases*", `\eqalign`: "aligned"} {
		packageCommands[command] = func(p *parser, t token) (string, bool) {
			rows, ok := p.braced(t)
			return `\begin{` + name + "}" + rows + `\end{` + name + "}", ok
		}
	}
}
