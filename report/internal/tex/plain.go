package tex

// plainCommands has the environment for each of plain TeX's commands for rows. MathJax takes them, and amsmath does not,
// so they are respelled as a package's are.
var plainCommands = map[string]string{`\matrix`: "matrix", `\pmatrix`: "pmatrix", `\cases`: "cases*", `\eqalign`: "aligned"}

func init() {
	for command, name := range plainCommands {
		packageCommands[command] = func(p *parser, t token) (string, bool) {
			rows, ok := p.braced(t)
			return `\begin{` + name + "}" + rows + `\end{` + name + "}", ok
		}
	}
}
