package tree

import "github.com/yuin/goldmark/ast"

// Explorer is a cell's output that the reader can change. Its children are a [Control] for each parameter, and then [View]s.
type Explorer struct{ Base }

// Control is a slider or a menu. Its children are its name.
type Control struct {
	Base
	Values []string
	Menu   bool
	Start  int // an index into Values
}

// View is what an explorer shows at one position. Its children are outputs.
type View struct {
	Base
	// Index numbers the positions from 0, with the last control changing fastest.
	Index   int
	IsStart bool
}

var (
	kindExplorer = ast.NewNodeKind("Explorer")
	kindControl  = ast.NewNodeKind("Control")
	kindView     = ast.NewNodeKind("View")
)

// Kind implements ast.Node.
func (*Explorer) Kind() ast.NodeKind { return kindExplorer }

// Kind implements ast.Node.
func (*Control) Kind() ast.NodeKind { return kindControl }

// Kind implements ast.Node.
func (*View) Kind() ast.NodeKind { return kindView }
