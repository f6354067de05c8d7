package templates

import (
	"embed"
	"html/template"
)

var (
	//go:embed book.css
	bookStyle string
	//go:embed search.js
	searchScript string
)

// Course is the folder course, a short book with an exercise and its solution.
//
//go:embed all:course
var Course embed.FS

// Book is what a chapter's page shows of its book.
type Book struct {
	Title          template.HTML
	Home           string
	Chapters       []Chapter
	Previous, Next *Chapter
	// Index is the address of the search index, or "" if there is no search.
	Index string
}

// Chapter is one line of the side bar. A part may have no address.
type Chapter struct {
	Address, Number         string
	Title                   template.HTML
	IsPart, InPart, Current bool
}

// Style is what a book adds to the style sheet.
func (*Book) Style() template.CSS { return template.CSS(bookStyle) }

// Script is the search.
func (*Book) Script() template.JS { return template.JS(searchScript) }
