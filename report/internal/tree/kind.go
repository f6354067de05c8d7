package tree

import (
	"github.com/yuin/goldmark/ast"
)

var (
	kindTerm         = ast.NewNodeKind("Term")
	kindDefinitions  = ast.NewNodeKind("Definitions")
	kindDefinition   = ast.NewNodeKind("Definition")
	kindBibliography = ast.NewNodeKind("Bibliography")
	kindBraces       = ast.NewNodeKind("Braces")
	kindCallout      = ast.NewNodeKind("Callout")
	kindCell         = ast.NewNodeKind("Cell")
	kindCitation     = ast.NewNodeKind("Citation")
	kindCite         = ast.NewNodeKind("Cite")
	kindClaim        = ast.NewNodeKind("Claim")
	kindCode         = ast.NewNodeKind("Code")
	kindColumns      = ast.NewNodeKind("Columns")
	kindDiv          = ast.NewNodeKind("Div")
	kindFloat        = ast.NewNodeKind("Float")
	kindFormula      = ast.NewNodeKind("Formula")
	kindGroup        = ast.NewNodeKind("Group")
	kindHeading      = ast.NewNodeKind("Heading")
	kindHeadingLink  = ast.NewNodeKind("HeadingLink")
	kindImage        = ast.NewNodeKind("Image")
	kindListing      = ast.NewNodeKind("Listing")
	kindLiteral      = ast.NewNodeKind("Literal")
	kindMedia        = ast.NewNodeKind("Media")
	kindNote         = ast.NewNodeKind("Note")
	kindNoteMark     = ast.NewNodeKind("NoteMark")
	kindOutput       = ast.NewNodeKind("Output")
	kindPageBreak    = ast.NewNodeKind("PageBreak")
	kindPrinted      = ast.NewNodeKind("Printed")
	kindRaw          = ast.NewNodeKind("Raw")
	kindReference    = ast.NewNodeKind("Reference")
	kindRow          = ast.NewNodeKind("Row")
	kindScript       = ast.NewNodeKind("Script")
	kindSpan         = ast.NewNodeKind("Span")
	kindStyled       = ast.NewNodeKind("Styled")
	kindTable        = ast.NewNodeKind("Table")
	kindTableCell    = ast.NewNodeKind("TableCell")
	kindTheorem      = ast.NewNodeKind("Theorem")
	kindTitle        = ast.NewNodeKind("Title")
	kindValue        = ast.NewNodeKind("Value")
)

// Kind implements ast.Node.
func (*Bibliography) Kind() ast.NodeKind { return kindBibliography }

// Kind implements ast.Node.
func (*Braces) Kind() ast.NodeKind { return kindBraces }

// Kind implements ast.Node.
func (*Callout) Kind() ast.NodeKind { return kindCallout }

// Kind implements ast.Node.
func (*Cell) Kind() ast.NodeKind { return kindCell }

// Kind implements ast.Node.
func (*Citation) Kind() ast.NodeKind { return kindCitation }

// Kind implements ast.Node.
func (*Cite) Kind() ast.NodeKind { return kindCite }

// Kind implements ast.Node.
func (*Claim) Kind() ast.NodeKind { return kindClaim }

// Kind implements ast.Node.
func (*Code) Kind() ast.NodeKind { return kindCode }

// Kind implements ast.Node.
func (*Columns) Kind() ast.NodeKind { return kindColumns }

// Kind implements ast.Node.
func (*Div) Kind() ast.NodeKind { return kindDiv }

// Kind implements ast.Node.
func (*Float) Kind() ast.NodeKind { return kindFloat }

// Kind implements ast.Node.
func (*Formula) Kind() ast.NodeKind { return kindFormula }

// Kind implements ast.Node.
func (*Group) Kind() ast.NodeKind { return kindGroup }

// Kind implements ast.Node.
func (*Heading) Kind() ast.NodeKind { return kindHeading }

// Kind implements ast.Node.
func (*Image) Kind() ast.NodeKind { return kindImage }

// Kind implements ast.Node.
func (*Listing) Kind() ast.NodeKind { return kindListing }

// Kind implements ast.Node.
func (*Literal) Kind() ast.NodeKind { return kindLiteral }

// Kind implements ast.Node.
func (*Media) Kind() ast.NodeKind { return kindMedia }

// Kind implements ast.Node.
func (*Note) Kind() ast.NodeKind { return kindNote }

// Kind implements ast.Node.
func (*NoteMark) Kind() ast.NodeKind { return kindNoteMark }

// Kind implements ast.Node.
func (*Output) Kind() ast.NodeKind { return kindOutput }

// Kind implements ast.Node.
func (*PageBreak) Kind() ast.NodeKind { return kindPageBreak }

// Kind implements ast.Node.
func (*HeadingLink) Kind() ast.NodeKind { return kindHeadingLink }

// Kind implements ast.Node.
func (*Printed) Kind() ast.NodeKind { return kindPrinted }

// Kind implements ast.Node.
func (*Raw) Kind() ast.NodeKind { return kindRaw }

// Kind implements ast.Node.
func (*Reference) Kind() ast.NodeKind { return kindReference }

// Kind implements ast.Node.
func (*Row) Kind() ast.NodeKind { return kindRow }

// Kind implements ast.Node.
func (*Script) Kind() ast.NodeKind { return kindScript }

// Kind implements ast.Node.
func (*Span) Kind() ast.NodeKind { return kindSpan }

// Kind implements ast.Node.
func (*Styled) Kind() ast.NodeKind { return kindStyled }

// Kind implements ast.Node.
func (*Table) Kind() ast.NodeKind { return kindTable }

// Kind implements ast.Node.
func (*TableCell) Kind() ast.NodeKind { return kindTableCell }

// Kind implements ast.Node.
func (*Theorem) Kind() ast.NodeKind { return kindTheorem }

// Kind implements ast.Node.
func (*Title) Kind() ast.NodeKind { return kindTitle }

// Kind implements ast.Node.
func (*Value) Kind() ast.NodeKind { return kindValue }

// Kind implements ast.Node.
func (*Definition) Kind() ast.NodeKind { return kindDefinition }

// Kind implements ast.Node.
func (*Definitions) Kind() ast.NodeKind { return kindDefinitions }

// Kind implements ast.Node.
func (*Term) Kind() ast.NodeKind { return kindTerm }
