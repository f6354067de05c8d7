package tree

import (
	"github.com/yuin/goldmark/ast"
)

// The classes of float, by the prefix of their labels.
const (
	FigureFloat  = "fig"
	TableFloat   = "tbl"
	ListingFloat = "lst"
)

// Float is a figure or a table with its caption. As in Quarto, only one with a label gets a number.
type Float struct {
	Base
	Target
	Class string
	// Letter is such as "(b)", for a part of another float.
	Letter string
	// Caption and Content are its children. A table's caption is read first.
	Caption, Content *Group
}

// NewFloat joins content and a caption, which may be nil.
func NewFloat(class string, target Target, caption ast.Node, content ...ast.Node) *Float {
	f := &Float{Class: class, Target: target, Caption: NewGroup(), Content: NewGroup(content...)}
	if caption != nil && caption.HasChildren() {
		Append(f.Caption, caption)
	}
	if class != FigureFloat {
		return With(f, f.Caption, f.Content)
	}
	return With(f, f.Content, f.Caption)
}

// Image is a picture in a file. Writers read it, since a cell may be what makes it.
type Image struct {
	Base
	Attrs
	Address, Alt, Tooltip string
}
